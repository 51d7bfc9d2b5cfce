using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>Passes a bench's events on to a log that may block, as a fault is told before the safe state.</summary>
internal sealed class QueuedReport(Action<ChannelEvent> report)
{
    private static readonly TimeSpan LongestDrain = TimeSpan.FromSeconds(10);

    private readonly OutputQueue _queue = new();

    public void Report(ChannelEvent message) => _queue.Write(() => report(message));

    /// <summary>Call once the bench is safe.</summary>
    public Task DrainAsync() => _queue.DrainAsync(LongestDrain);
}

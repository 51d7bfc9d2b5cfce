using LabCkf.Api;

namespace LabCkf.Wiring;

/// <summary>Passes a run's folder, its stages and its messages to the caller.</summary>
internal sealed class EngineObserver : ILabObserver, IProgress<LabProgress>
{
    private readonly EngineLine _line;
    private readonly ProgressObserver _polled;
    private Progress? _last;

    public EngineObserver(EngineLine line, TimeProvider clock, CancellationTokenSource stop) =>
        (_line, _polled) = (line, new ProgressObserver(this, clock, stop));

    /// <summary>The run that has stopped early, if it can be resumed.</summary>
    public string? Unfinished { get; private set; }

    public void Say(string line) => _line.Send(EngineMessage.Of("say", new { Text = line }));

    public void Report(ChannelEvent message) => Say(Lines.Of(message));

    public IDisposable Stage(string name, Func<(double Fraction, string Detail)> poll) => _polled.Stage(name, poll);

    public void Began(WorkResult soFar) =>
        _line.Send(EngineMessage.Of("began", new { Folder = EngineAnswers.FullFolder(soFar) }));

    public void LeftUnfinished(WorkResult soFar) => Unfinished = EngineAnswers.FullFolder(soFar);

    // A caller that is busy for hours must not find a pile of these.
    void IProgress<LabProgress>.Report(LabProgress value)
    {
        var now = new Progress(value.Stage!, double.IsFinite(value.Fraction) ? value.Fraction : 0, value.Text);
        if (Interlocked.Exchange(ref _last, now) != now)
        {
            _line.Send(EngineMessage.Of("progress", now));
        }
    }

    private sealed record Progress(string Stage, double Fraction, string Text);
}

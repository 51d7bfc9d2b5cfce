using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>A model of a link. Frames run in parallel, each on its own seed, so the thread count changes nothing.</summary>
internal abstract class SimulatedChannel : IChannel
{
    private const int MaxFrameSymbols = 10_000_000;

    public ChannelCapabilities Capabilities { get; protected init; } =
        new(CanRepeatNoise: true, 2 * MaxFrameSymbols, MaxFrameSymbols) { CanOffsetSymbols = true };

    public ChannelUsage Usage { get; private set; }

    public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
    {
        var received = new ReceivedFrame[query.Frames.Count];
        Parallel.For(0, received.Length, new ParallelOptions { CancellationToken = cancellation }, frame =>
            received[frame] = Propagate(query.Frames[frame], query.NoiseSeed(frame), query.IsTest)
        );
        Usage += ChannelUsage.Of(query);
        return Task.FromResult<IReadOnlyList<ReceivedFrame>>(received);
    }

    /// <summary>Adds circular noise at this Es/N0 to samples of unit mean power.</summary>
    protected static void AddNoise(ulong seed, double snrDb, Span<float> i, Span<float> q) =>
        GaussianNoise.Add(seed, (float)Math.Sqrt(Math.Pow(10, -snrDb / 10) / 2), i, q);

    /// <summary>Counts a query of this one frame and returns its noise seed.</summary>
    protected ulong CountSingleFrame(Frame frame, ulong seed)
    {
        var query = new ChannelQuery([frame], seed);
        Usage += ChannelUsage.Of(query);
        return query.NoiseSeed(0);
    }

    protected abstract ReceivedFrame Propagate(Frame frame, ulong noiseSeed, bool isTest);
}

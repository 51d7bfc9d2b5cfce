namespace LabCkf.Runs;

/// <summary>A channel that keeps the frames that pass through it until it is cleared.</summary>
internal class FrameTap(IChannel channel) : IChannel
{
    public List<Frame> Sent { get; } = [];

    public List<ReceivedFrame> Received { get; } = [];

    public ChannelCapabilities Capabilities => channel.Capabilities;

    public ChannelUsage Usage => channel.Usage;

    public int FitFrameSymbols(int frames, int wantedSymbols, int multipleOf) =>
        channel.FitFrameSymbols(frames, wantedSymbols, multipleOf);

    public void Clear()
    {
        Sent.Clear();
        Received.Clear();
    }

    public virtual async Task<IReadOnlyList<ReceivedFrame>> SendAsync(
        ChannelQuery query,
        CancellationToken cancellation
    )
    {
        IReadOnlyList<ReceivedFrame> received = await channel.SendAsync(query, cancellation);
        Sent.AddRange(query.Frames);
        Received.AddRange(received);
        return received;
    }
}

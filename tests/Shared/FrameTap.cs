namespace LabCkf.Testing;

/// <summary>A channel that keeps the frames sent through it until it is cleared.</summary>
internal sealed class FrameTap(IChannel channel) : IChannel
{
    public List<Frame> Sent { get; } = [];

    public ChannelCapabilities Capabilities => channel.Capabilities;

    public ChannelUsage Usage => channel.Usage;

    public void Clear() => Sent.Clear();

    public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
    {
        Sent.AddRange(query.Frames);
        return channel.SendAsync(query, cancellation);
    }
}

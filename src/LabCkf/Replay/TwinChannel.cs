namespace LabCkf;

/// <summary>A twin in the place of a channel.</summary>
internal sealed class TwinChannel(ChannelCapabilities capabilities) : IChannel
{
    /// <summary>Work can be planned before there is one, but nothing can be sent.</summary>
    public ITwin? Twin { get; set; }

    public ChannelCapabilities Capabilities => capabilities;

    public ChannelUsage Usage { get; private set; }

    public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
    {
        ITwin twin = Twin ?? throw new InvalidOperationException("No twin has been fitted.");
        Usage += ChannelUsage.Of(query);
        return Task.FromResult(twin.Replay(query, cancellation));
    }
}

namespace LabCkf;

/// <summary>
/// A link and its carrier recovery: frames in, received frames out. Use it through <see cref="Sending"/>.
/// </summary>
internal interface IChannel
{
    ChannelCapabilities Capabilities { get; }

    /// <summary>What this object has been asked since it was made.</summary>
    ChannelUsage Usage { get; }

    /// <summary>One finite received frame for each frame sent, in order and on the constellation's own scale.</summary>
    /// <exception cref="ChannelFailedException">The channel could not answer, retries included.</exception>
    Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation);
}

/// <param name="Uploads">Waveforms sent to an AWG, repeats included. Zero where there is none.</param>
internal readonly record struct ChannelUsage(long Queries, long Frames, long Symbols, long Uploads = 0)
{
    public static ChannelUsage operator +(ChannelUsage a, ChannelUsage b) =>
        new(a.Queries + b.Queries, a.Frames + b.Frames, a.Symbols + b.Symbols, a.Uploads + b.Uploads);

    public static ChannelUsage operator -(ChannelUsage a, ChannelUsage b) =>
        new(a.Queries - b.Queries, a.Frames - b.Frames, a.Symbols - b.Symbols, a.Uploads - b.Uploads);

    public static ChannelUsage Of(ChannelQuery query) =>
        new(1, query.Frames.Count, query.Frames.Sum(frame => (long)frame.Symbols.Length));
}

/// <summary>Something for the run's record that is not a measurement.</summary>
internal sealed record ChannelEvent(EventKind Kind, string Message)
{
    /// <summary>Who asked for it. Null for what just happened.</summary>
    public string? By { get; init; }
}

/// <summary>
/// The bench or external program failed for good. Nothing of the query was used, so the run can be resumed.
/// </summary>
internal sealed class ChannelFailedException(string message, Exception? cause = null) : Exception(message, cause);

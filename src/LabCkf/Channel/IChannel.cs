namespace LabCkf;

/// <summary>Frames in, received frames out. A trainer never learns what is behind it.</summary>
internal interface IChannel
{
    ChannelCapabilities Capabilities { get; }

    /// <summary>What this object has been asked since it was made.</summary>
    ChannelUsage Usage { get; }

    /// <summary>The frame length near <paramref name="wantedSymbols"/> at which that many frames fill whole uploads.</summary>
    int FitFrameSymbols(int frames, int wantedSymbols, int multipleOf) => wantedSymbols;

    /// <summary>One finite received frame for each frame sent, in order and on the constellation's own scale.</summary>
    /// <exception cref="ChannelFailedException">The channel could not answer, retries included.</exception>
    Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation);
}

/// <param name="CanRepeatNoise">Whether <see cref="ChannelQuery.RepeatNoise"/> is honoured.</param>
/// <param name="MaxBatchSymbols">The most symbols in one query; at least two frames of the greatest length.</param>
/// <param name="MaxFrameSymbols">The most symbols in one frame.</param>
internal sealed record ChannelCapabilities(bool CanRepeatNoise, int MaxBatchSymbols, int MaxFrameSymbols)
{
    /// <summary>The channel takes this many queries' worth in one call and splits it itself, to overlap its work on them.</summary>
    public int QueriesAtOnce { get; init; } = 1;

    /// <summary>Whether <see cref="Frame.Offsets"/> are sent.</summary>
    public bool CanOffsetSymbols { get; init; }

    /// <summary>Symbols are known to spread into their neighbours, so a training frame must have the spectrum of random data.</summary>
    public bool HasMemory { get; init; }

    /// <summary>The transmitter is AC-coupled, so a constellation arrives without its mean.</summary>
    public bool BlocksMean { get; init; }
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
/// <param name="Kind">"fault", "retry", "pause", "continue" or "warning".</param>
internal sealed record ChannelEvent(string Kind, string Message);

/// <summary>The bench or external program failed for good. Nothing of the query was used, so the run can be resumed.</summary>
internal sealed class ChannelFailedException(string message, Exception? cause = null) : Exception(message, cause);

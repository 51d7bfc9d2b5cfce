namespace LabCkf;

/// <summary>
/// The frame length near <paramref name="wantedSymbols"/> at which that many frames fill whole uploads.
/// </summary>
internal delegate int FrameFit(int frames, int wantedSymbols, int multipleOf);

/// <summary>All that a trainer may know of a channel.</summary>
/// <param name="CanRepeatNoise">Whether <see cref="ChannelQuery.RepeatNoise"/> is honoured.</param>
/// <param name="MaxBatchSymbols">The most symbols in one query; at least two frames of the greatest length.</param>
/// <param name="MaxFrameSymbols">The most symbols in one frame.</param>
internal sealed record ChannelCapabilities(bool CanRepeatNoise, int MaxBatchSymbols, int MaxFrameSymbols)
{
    /// <summary>The channel takes this many queries' worth in one call, to overlap its work on them.</summary>
    public int QueriesAtOnce { get; init; } = 1;

    /// <summary>Whether <see cref="ChannelQuery.MayRecapture"/> can save an upload.</summary>
    public bool CanRecapture { get; init; }

    /// <summary>A batch of this size is one upload at any pilot spacing, and so can be captured again.</summary>
    public int RecapturedSymbols => MaxBatchSymbols / 8 * 7;

    /// <summary>Whether <see cref="Frame.Offsets"/> are sent.</summary>
    public bool CanOffsetSymbols { get; init; }

    /// <summary>Symbols spread into their neighbours, so a training frame needs the spectrum of random data.</summary>
    public bool HasMemory { get; init; }

    /// <summary>The transmitter is AC-coupled, so a constellation arrives without its mean.</summary>
    public bool BlocksMean { get; init; }

    /// <summary>Whether <see cref="ChannelQuery.WantsGradient"/> is honoured.</summary>
    public bool HasGradient { get; init; }

    /// <summary>The settings that a query's <see cref="OperatingPoint"/> may name.</summary>
    public Parameters Parameters { get; init; } = Parameters.None;

    /// <summary>With 2, each received frame says which polarisation carried it.</summary>
    public int Polarisations { get; init; } = 1;

    /// <summary>Y is an emulator's <see cref="ReceivedFrame.DelayedCopy"/> of X.</summary>
    public bool CopiesPolarisation { get; init; }

    /// <summary>
    /// The polarisations that carry frames of their own, as <see cref="ChannelQuery.PolarisationOf"/> deals them.
    /// Each has an equal share of <see cref="MaxBatchSymbols"/>.
    /// </summary>
    public int Lanes => CopiesPolarisation ? 1 : Polarisations;

    public FrameFit FitFrameSymbols { get; init; } = (_, wantedSymbols, _) => wantedSymbols;

    /// <summary>The number of queries that such a batch takes.</summary>
    public int QueriesFor(int frames, int frameSymbols) => ((frames - 1) / FramesPerQuery(frameSymbols)) + 1;

    /// <summary>An even number for each lane, so that no ± pair is split.</summary>
    public int FramesPerQuery(int frameSymbols)
    {
        if (frameSymbols > MaxFrameSymbols)
        {
            throw new BadInputException(
                $"A frame of {frameSymbols} symbols is longer than this channel's limit of {MaxFrameSymbols}. "
                    + "Ask for shorter frames."
            );
        }

        return Lanes * Math.Max(2, MaxBatchSymbols / Lanes / frameSymbols / 2 * 2);
    }
}

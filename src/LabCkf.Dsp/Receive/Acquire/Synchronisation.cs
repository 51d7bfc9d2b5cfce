namespace LabCkf.Dsp;

/// <param name="AsSkew">The other reading: one signal in all four channels.</param>
/// <param name="PowerRatio">The weaker pair of channels over the stronger.</param>
internal sealed record CopyInDoubt(Synchronisation AsSkew, double PowerRatio);

/// <summary>All that it takes to sample one polarisation's symbols.</summary>
/// <param name="TurnsPerSymbol">The frequency offset.</param>
/// <param name="Located">
/// For each channel, whether its delay was measured. If not, it shows little of this signal.
/// </param>
internal sealed record Synchronisation(
    SymbolLoop Loop,
    Tuning Tuning,
    double TurnsPerSymbol,
    SymbolClock Clock,
    IReadOnlyList<bool> Located
)
{
    /// <summary>An emulator's other copy of the same symbols.</summary>
    public Synchronisation? Copy { get; init; }

    /// <summary>Null unless the copy may be no copy, but a skew between the receiver's polarisations.</summary>
    public CopyInDoubt? Doubt { get; init; }

    /// <summary>How much later than these symbols the channels show their copy, where it is nearest.</summary>
    public double? CopyDelaySymbols =>
        Enumerable.Range(0, Located.Count).Select(CopyDelayIn).MinBy(delay => Math.Abs(delay ?? double.MaxValue));

    /// <summary>The same in one channel. Null if it does not show the copy.</summary>
    public double? CopyDelayIn(int channel) =>
        Copy?.Located[channel] == true
            ? Math.IEEERemainder((Copy.StartIn(channel) - StartIn(channel)) / Clock.Period, Loop.PeriodSymbols)
            : null;

    private double StartIn(int channel) => Clock.Origin + Clock.ChannelDelays[channel];
}

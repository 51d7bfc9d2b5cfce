namespace LabCkf.Dsp;

/// <summary>What is known of a bench without measuring it: our own DSP at both ends.</summary>
/// <param name="EqualiserTaps">The span of the receiver's equaliser, in symbols.</param>
internal sealed record TwinBench(TwinTransmitter Transmitter, TwinReceiver Receiver, int EqualiserTaps);

/// <summary>Fits a <see cref="WaveformTwin"/>, which also foretells the drive and a pre-distortion.</summary>
/// <param name="plain">It makes the twin of a link that hardly distorts, unless <see cref="IsAlwaysUsed"/>.</param>
/// <param name="driveKeys">The settings that the transmitter takes its drive from.</param>
internal sealed class WaveformTwinFitter(ITwinFitter plain, TwinBench bench, IReadOnlyCollection<string> driveKeys)
    : ITwinFitter
{
    // Of the errors' power. Less than this is worth under 0.02 bit in all, and shaping can win little of that.
    private const double LeastDistortedShare = 0.02;

    /// <summary>For a run that tunes the transmitter.</summary>
    public bool IsAlwaysUsed { get; init; }

    public ChannelCapabilities Capabilities => plain.Capabilities with { HasMemory = true };

    public int UploadsKept => 5;

    public bool ForetellsPredistortion => IsAlwaysUsed;

    public bool Foretells(string key) => plain.Foretells(key) || (IsAlwaysUsed && driveKeys.Contains(key));

    public double Distance(OperatingPoint from, OperatingPoint to) =>
        IsAlwaysUsed ? bench.Transmitter.Distance(from, to) : 0;

    public ITwin Fit(IReadOnlyList<Observation> observations, ulong seed) =>
        IsAlwaysUsed || IsDistorted(observations[^1])
            ? new WaveformTwin(bench, observations, seed)
            : plain.Fit([.. observations.TakeLast(plain.UploadsKept)], seed);

    private bool IsDistorted(Observation observation)
    {
        using var scratch = new Scratch();
        double unitVolts = bench.Transmitter.RmsVoltsAt(observation.Point);
        var seen = SeenWaveform.Of(bench.Transmitter, observation, unitVolts, scratch);
        return ResponseSearch.DistortedShare(seen) > LeastDistortedShare;
    }
}

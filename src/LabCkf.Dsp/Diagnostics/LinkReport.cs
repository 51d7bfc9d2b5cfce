using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>A tone of the scope's own.</summary>
/// <param name="LevelDb">Against the signal, after the equaliser.</param>
internal readonly record struct SpurLevel(double FrequencyHz, double LevelDb);

/// <summary>What one capture says about the link.</summary>
/// <remarks>With two polarisations the SNR is their mean in dB, and the other figures are those of X.</remarks>
internal sealed record LinkReport
{
    /// <summary>Es/N0 after the equaliser, with the carrier's phase followed. Distortion counts as noise.</summary>
    public required double SnrDb { get; init; }

    /// <summary>
    /// The signal laser's frequency less the local oscillator's. Mirrored cables at the transmitter reverse its sign.
    /// </summary>
    public required double FrequencyOffsetHz { get; init; }

    /// <summary>The offset puts a part of the signal beyond half the scope's rate.</summary>
    public bool ExceedsBand { get; init; }

    /// <summary>From the offset's lowest in the capture to its highest. Zero if linewidth explains it.</summary>
    public double FrequencyWanderHz { get; init; }

    /// <summary>
    /// Jitter about a steady clock, from the earliest to the latest. Zero if it was not worth following.
    /// </summary>
    public double ClockWanderSeconds { get; init; }

    /// <summary>Positive when the scope's clock is fast against the AWG's.</summary>
    public required double ClockOffsetPpm { get; init; }

    /// <summary>Of the signal laser and the local oscillator together.</summary>
    public required double LinewidthHz { get; init; }

    /// <summary>
    /// For each pair of scope channels; null for a polarisation that holds too little of the signal to tell.
    /// </summary>
    public required IReadOnlyList<IqError?> ReceiverIq { get; init; }

    public required IqError TransmitterIq { get; init; }

    /// <summary>
    /// False when the carrier hardly turned, as on a wire. The two ends' I/Q errors then look alike, and only their sum
    /// is known.
    /// </summary>
    public required bool EndsToldApart { get; init; }

    /// <summary>
    /// For each pair of scope channels: I and Q are swapped, or one is inverted, at either end. It is corrected.
    /// </summary>
    public required IReadOnlyList<bool> Mirrored { get; init; }

    public bool IsMirrored => Each.Any(one => one.Mirrored.Contains(true));

    /// <summary>
    /// The stated dispersion fits with the opposite sign, which is then used: the sign is wrong, or the transmitter is
    /// mirrored.
    /// </summary>
    public required bool DispersionReversed { get; init; }

    /// <summary>All that the link has, in <see cref="SignalFormat.DispersionSymbols"/>. It is undone.</summary>
    public double DispersionSymbols { get; init; }

    /// <summary>The size of the part that the stated dispersion leaves.</summary>
    public double DispersionLeftSymbols { get; init; }

    /// <summary>Strongest first. They are cancelled.</summary>
    public IReadOnlyList<Reflection> Reflections { get; init; } = [];

    /// <summary>Strongest first. They are cancelled.</summary>
    public IReadOnlyList<SpurLevel> Spurs { get; init; } = [];

    /// <summary>
    /// What unequal gains of the scope's converters added, against the signal. Null unless it was undone.
    /// </summary>
    public double? ConverterImageDb { get; init; }

    /// <summary>How much later the scope has YI than XI, if both show the signal.</summary>
    public double? PairSkewSeconds { get; init; }

    /// <summary>
    /// How much later an emulator's other copy comes, if there is one. It is never added to this one.
    /// </summary>
    public double? CopyDelaySeconds { get; init; }

    /// <summary>That copy may be the same light, through longer cables to the scope.</summary>
    public bool CopyMayBeSkew { get; init; }

    /// <summary>On the Poincaré sphere. Zero if it was not worth following.</summary>
    public double PolarisationRadPerSecond { get; init; }

    /// <summary>With two polarisations, the report of X and that of Y. With one, empty.</summary>
    public IReadOnlyList<LinkReport> Polarisations { get; init; } = [];

    /// <summary>The report of each polarisation, be there one or two.</summary>
    public IReadOnlyList<LinkReport> Each => Polarisations.Count == 0 ? [this] : Polarisations;

    /// <summary>
    /// For each scope channel, its part of the signal's power. The first two add up to the part in polarisation X.
    /// </summary>
    public required IReadOnlyList<double> SignalShares { get; init; }

    /// <summary>
    /// The signal's part in the weaker of the receiver's two polarisations, read at the band's middle.
    /// </summary>
    public double WeakerPairShare { get; init; }

    /// <summary>The unmodulated carrier against the signal: a modulator's bias error.</summary>
    public required Complex CarrierLeak { get; init; }

    public double CarrierLeakDb => 10 * Math.Log10(Math.Max(LinkReporter.FloorPower, CarrierLeak.Power()));

    public static string ChannelName(int channel, int channels) =>
        (
            channels < 4 ? ""
            : channel < 2 ? "X"
            : "Y"
        ) + (channel % 2 == 0 ? "I" : "Q");
}

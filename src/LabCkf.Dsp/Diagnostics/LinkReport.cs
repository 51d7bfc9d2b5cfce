using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>What one capture says about the link.</summary>
internal sealed record LinkReport
{
    /// <summary>Es/N0 after the equaliser, with the carrier's phase followed. Distortion counts as noise.</summary>
    public required double SnrDb { get; init; }

    /// <summary>
    /// The signal laser's frequency less the local oscillator's. Mirrored cables at the transmitter reverse its sign.
    /// </summary>
    public required double FrequencyOffsetHz { get; init; }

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

    /// <summary>
    /// The stated dispersion fits with the opposite sign, which is then used: the sign is wrong, or the transmitter is
    /// mirrored.
    /// </summary>
    public required bool DispersionReversed { get; init; }

    /// <summary>
    /// The size of the dispersion that the stated one leaves, in <see cref="SignalFormat.DispersionSymbols"/>. Rough
    /// beyond the equaliser's reach.
    /// </summary>
    public double DispersionLeftSymbols { get; init; }

    /// <summary>More is left than the equaliser takes at no cost, which is 300 ps/nm at 32 GBd.</summary>
    public bool DispersionCostsRate => DispersionLeftSymbols > 2.5;

    /// <summary>
    /// For each scope channel, its part of the signal's power. The first two add up to the part in polarisation X.
    /// </summary>
    public required IReadOnlyList<double> SignalShares { get; init; }

    /// <summary>The unmodulated carrier against the signal: a modulator's bias error.</summary>
    public required Complex CarrierLeak { get; init; }

    public double CarrierLeakDb => 10 * Math.Log10(Math.Max(LinkReporter.FloorPower, CarrierLeak.Power()));
}

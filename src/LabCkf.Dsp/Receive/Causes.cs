using static System.FormattableString;

namespace LabCkf.Dsp;

/// <summary>
/// Why a capture is refused. Each message names a cause that was measured, or says that none is known.
/// </summary>
internal static class Causes
{
    private const double LeastIfPerSymbolRate = 0.4;

    public static Rejection Stale { get; } =
        new(
            RejectionKind.Stale,
            "The capture shows the upload before this one. "
                + "Check that the AWG plays the new waveform and that the scope triggers."
        );

    public static Rejection NoPreamble { get; } =
        new(
            RejectionKind.CouldNotAlign,
            "Could not align: the preamble of this upload is not in the capture, at any frequency offset or up to "
                + "2000 km of dispersion. The cause is not known. Check that the AWG plays it, "
                + "the scope's channels and rate, and that the lasers are close enough for the scope's band."
        );

    public static Rejection NoY { get; } =
        new(
            RejectionKind.CouldNotAlign,
            "Could not align: the capture holds this upload's X polarisation, but not its Y. "
                + "Check that the AWG's outputs for YI and YQ play, and the modulator's Y half."
        );

    public static Rejection NoCopy { get; } =
        new(
            RejectionKind.CouldNotAlign,
            "Could not align: the capture holds the signal once, with no delayed copy on the other polarisation. "
                + "Check both arms of the emulator, whose delay must be two symbols or more."
        );

    /// <summary>Why the preamble was not found, as far as the spectrum tells.</summary>
    public static Rejection NotFound(Capture capture, SignalFormat format) =>
        CaptureChecks.IsNoiseAlone(capture, format)
            ? new(
                RejectionKind.NoLight,
                "Could not align: the capture is noise alone, with no signal above it. "
                    + "Check the laser, the shutter and the AWG's outputs."
            )
            : NoPreamble;

    public static Rejection TransmitterSkew(double skewSeconds, SignalFormat format, Polarisation polarisation)
    {
        bool onY = polarisation == Polarisation.Y;
        double statedSeconds = onY ? format.TransmitterSkewYSeconds : format.TransmitterSkewSeconds;
        return new(
            RejectionKind.PoorFit,
            Invariant($"{(onY ? "YQ" : "Q")} leaves the transmitter about {Math.Abs(skewSeconds) * 1e12:F0} ps ")
                + $"{(skewSeconds > 0 ? "after" : "before")} {(onY ? "YI" : "I")}, which is too much to equalise. "
                + $"Match the AWG's cables, or state a transmitter skew {(onY ? "on Y " : "")}of "
                + Invariant($"{(statedSeconds + skewSeconds) * 1e12:F0} ps.")
        );
    }

    /// <param name="lostSymbols">At the capture's two ends together.</param>
    public static Rejection FrameCutOff(int lostSymbols, SignalFormat format)
    {
        int unplanned = lostSymbols - (2 * UploadPlan.EdgeSymbols(format));
        string seconds = Si.Format(Math.Ceiling(1e9 * lostSymbols / format.SymbolRateHz) * 1e-9, "s");
        return new(
            RejectionKind.Partial,
            unplanned > 0
                ? $"Dispersion, skew or reflections spoil {seconds} at the capture's ends, and a frame lies there. "
                    + "Lengthen the scope's record by that much."
                : "The capture ends before one of its frames does. Lengthen the scope's record."
        );
    }

    /// <summary>One channel that is half of an I/Q pair can pass for a noisy heterodyne receiver.</summary>
    public static Rejection? OneSided(LinkReport link, SignalFormat format) =>
        link.SignalShares.Count == 1 && Math.Abs(link.FrequencyOffsetHz) < LeastIfPerSymbolRate * format.SymbolRateHz
            ? new(
                RejectionKind.PoorFit,
                "One scope channel holds both I and Q only if the lasers are "
                    + $"{Si.Format(format.LeastSampleRateHz / 2, "Hz")} apart or more, and they are "
                    + $"{Si.Format(Math.Abs(link.FrequencyOffsetHz), "Hz")} apart. Tune them so, or give two channels."
            )
            : null;

    /// <summary>Null if the SNR will do. NaN will not.</summary>
    public static Rejection? TooNoisy(LinkReport link, FrontEnd frontEnd, ReceiverSettings settings)
    {
        if (link.SnrDb >= settings.MinSnrDb)
        {
            return null;
        }

        string found = double.IsFinite(link.SnrDb) ? Invariant($"{link.SnrDb:F1} dB") : "too low to measure";
        return new(
            RejectionKind.PoorFit,
            Invariant($"The SNR is {found} and the least allowed is {settings.MinSnrDb:G3} dB. ")
                + WhyNoisy(link, frontEnd)
        );
    }

    private static string WhyNoisy(LinkReport link, FrontEnd frontEnd)
    {
        IReadOnlyList<ChannelLevel> levels = frontEnd.Levels;
        SignalFormat format = frontEnd.Format;
        if (link.ExceedsBand)
        {
            return $"The lasers are {Si.Format(Math.Abs(link.FrequencyOffsetHz), "Hz")} apart, which puts a part of "
                + "the signal outside the scope's band. Tune them closer.";
        }

        if (levels.Count < 4 && (format.Multiplexing != Multiplexing.None || link.CopyDelaySeconds is not null))
        {
            return "The light holds two polarisations, and it takes four scope channels to tell them apart.";
        }

        int weak = Enumerable
            .Range(0, levels.Count / 2 * 2)
            .FirstOrDefault(channel => levels[channel].RmsVolts < 0.5 * levels[channel ^ 1].RmsVolts, -1);
        return weak >= 0
            ? $"The {LinkReport.ChannelName(weak, levels.Count)} channel is much weaker than its partner: "
                + "check its cable."
            : "The cause is not known. Check the received power, and that all of the AWG's outputs are on.";
    }
}

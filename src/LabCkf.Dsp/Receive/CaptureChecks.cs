using static System.FormattableString;

namespace LabCkf.Dsp;

/// <summary>
/// What can be said against a capture without aligning it. Each test is phrased so that NaN fails it.
/// </summary>
internal static class CaptureChecks
{
    /// <summary>A capture may fall this far short of the plan, in symbols, and still hold every frame.</summary>
    private const int Slack = 32;

    public static Rejection? BeforeAligning(
        Capture capture,
        IReadOnlyList<ChannelLevel> levels,
        Upload sent,
        ReceiverSettings settings
    )
    {
        double samplesPerSymbol = capture.SamplesPerSymbol(sent.Format);
        if (!(samplesPerSymbol >= (1 + sent.Format.RollOff) * (1 - 1e-6) && double.IsFinite(samplesPerSymbol)))
        {
            return new(
                RejectionKind.CouldNotAlign,
                "Could not align: the scope took a sample every "
                    + $"{Si.Format(capture.SampleIntervalSeconds, "s")}. "
                    + $"Set it to {Si.Format(sent.Format.LeastSampleRateHz, "Sa/s")} or more."
            );
        }

        double neededSamples = Math.Ceiling(
            (UploadPlan.CaptureSymbols(sent.Format, sent.Loop.Length, sent.Loop.LongestFrameSymbols) - Slack)
                * samplesPerSymbol
        );
        if (capture.Length < neededSamples)
        {
            return new(
                RejectionKind.Partial,
                Invariant($"The capture has {capture.Length} samples and needs {neededSamples}. ")
                    + "Check the scope's record length and sample rate."
            );
        }

        if (!levels.All(level => double.IsFinite(level.RmsVolts)))
        {
            return new(
                RejectionKind.Partial,
                "The capture holds samples that are not numbers. Put the scope in real-time mode."
            );
        }

        if (capture.ClippedFraction > settings.MaxClippedFraction)
        {
            return new(
                RejectionKind.Clipped,
                Invariant($"The scope clipped {100 * capture.ClippedFraction:G3}% of its samples; the limit is ")
                    + Invariant($"{100 * settings.MaxClippedFraction:G3}%. Widen its range or attenuate the signal.")
            );
        }

        double strongestVolts = levels.Max(level => level.RmsVolts);
        if (strongestVolts < settings.DarkRmsVolts)
        {
            return new(
                RejectionKind.NoLight,
                $"Could not align: there is no light ({Si.Format(strongestVolts, "V")} RMS, and under "
                    + $"{Si.Format(settings.DarkRmsVolts, "V")} counts as dark). "
                    + "Check the laser, the shutter and the AWG's outputs."
            );
        }

        return strongestVolts > 1e-15
            ? null
            : new(
                RejectionKind.CouldNotAlign,
                "Could not align: every channel is flat. Check the cables, the scope's range and the AWG's outputs."
            );
    }

    /// <summary>Why the preamble was not found, as far as the spectrum tells.</summary>
    public static Rejection NotFound(Capture capture, SignalFormat format) =>
        IsNoiseAlone(capture, format)
            ? new(
                RejectionKind.NoLight,
                "Could not align: the capture is noise alone, with no signal above it. "
                    + "Check the laser, the shutter and the AWG's outputs."
            )
            : new(
                RejectionKind.CouldNotAlign,
                "Could not align: the preamble of this upload is not in the capture. Check that the AWG plays "
                    + "it, the scope's channels, the stated dispersion and the lasers' frequencies."
            );

    public static Rejection Skewed(double skewSeconds, SignalFormat format) =>
        new(
            RejectionKind.PoorFit,
            Invariant($"Q leaves the transmitter about {Math.Abs(skewSeconds) * 1e12:F0} ps ")
                + Invariant($"{(skewSeconds > 0 ? "after" : "before")} I, which is too much to equalise. ")
                + "Match the AWG's cables, or state a transmitter skew of "
                + Invariant($"{(format.TransmitterSkewSeconds + skewSeconds) * 1e12:F0} ps.")
        );

    /// <summary>
    /// A signal makes a step in the spectrum at the edge of its band, wherever a frequency offset has moved that.
    /// </summary>
    private static bool IsNoiseAlone(Capture capture, SignalFormat format)
    {
        const double LeastStepDb = 1.5,
            Width = 0.1;
        Spectrum spectrum = Spectrum.Of(
            capture,
            (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)(128 * capture.SamplesPerSymbol(format)))
        );
        double? MedianDb(double from)
        {
            double[] band =
            [
                .. spectrum
                    .DensityDb.Where(
                        (_, bin) =>
                            (Math.Abs(spectrum.FrequencyHz[bin]) / format.SymbolRateHz) - from is >= 0 and <= Width
                    )
                    .Order(),
            ];
            return band.Length == 0 ? null : band[band.Length / 2];
        }

        double inside = Math.Max(0.05, ((1 - format.RollOff) / 2) - SignalFormat.MaxOffsetPerSymbolRate - Width);
        double outside = ((1 + format.RollOff) / 2) + SignalFormat.MaxOffsetPerSymbolRate;
        return MedianDb(inside) - MedianDb(outside) is > -LeastStepDb and < LeastStepDb;
    }
}

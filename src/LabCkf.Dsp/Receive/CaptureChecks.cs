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
            (
                UploadPlan.CaptureSymbols(
                    sent.Format,
                    sent.Loop.Length,
                    sent.Loops.Max(loop => loop.LongestFrameSymbols)
                ) - Slack
            ) * samplesPerSymbol
        );
        if (capture.Length < neededSamples && !sent.IsCapturedInPart)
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

    /// <summary>
    /// A signal makes a step in the spectrum at the edge of its band, wherever a frequency offset has moved that.
    /// </summary>
    public static bool IsNoiseAlone(Capture capture, SignalFormat format)
    {
        const double LeastStepDb = 1.5,
            Width = 0.1,
            UsableShare = 0.95;
        Spectrum spectrum = Spectrum.Of(
            capture,
            (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)(128 * capture.SamplesPerSymbol(format)))
        );
        double[] medians =
        [
            .. spectrum
                .DensityDb.Zip(spectrum.FrequencyHz)
                .Where(bin => Math.Abs(bin.Second) * capture.SampleIntervalSeconds < UsableShare / 2)
                .GroupBy(bin => (int)Math.Floor(bin.Second / format.SymbolRateHz / Width), bin => bin.First)
                .Select(band => band.Order().ElementAt(band.Count() / 2)),
        ];

        // Noise may fall slowly, and then steeply where the scope's band ends. It never rises away from zero.
        int middle = medians.Length / 2;
        int edge = (int)Math.Ceiling((((1 + format.RollOff) / 2) + SignalFormat.MaxOffsetPerSymbolRate) / Width);
        if (middle + edge >= medians.Length)
        {
            return false;
        }

        double[] aroundZero = medians[(middle - edge - 1)..(middle + edge + 1)];
        double lowest = aroundZero.Min();
        double inside = Math.Max(medians[middle - edge + 2], medians[middle + edge - 3]);
        return inside - lowest < LeastStepDb && medians.Max() - aroundZero.Max() < LeastStepDb;
    }
}

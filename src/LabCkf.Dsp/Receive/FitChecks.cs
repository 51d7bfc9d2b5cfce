using static System.FormattableString;

namespace LabCkf.Dsp;

/// <summary>
/// Holds every part of an equalised capture against what was sent. Each test is phrased so that NaN fails it.
/// </summary>
internal static class FitChecks
{
    private const int BlockSymbols = 256;

    /// <summary>Gaussian noise doubles a block's error less than once in 10²⁵ blocks.</summary>
    private const double MostErrorRatio = 2;

    /// <summary>Distortion comes in bursts, so blocks differ more where it outweighs the noise.</summary>
    private const double MostErrorSpreads = 20;

    /// <summary>On a clean link, a clipped peak or two is not a fault.</summary>
    private const double HarmlessError = 0.004;
    private const double MostGainError = 0.1;

    /// <summary>
    /// An overdriven modulator compresses the QPSK of the preamble and the guards far less than it does the frames.
    /// </summary>
    private const double MostQpskGainError = 0.5;

    /// <summary>
    /// 4 dB above the mean, which uniform QAM hardly passes. Shaped points do, and may be folded back.
    /// </summary>
    private const double PeakPower = 2.5;
    private const double ErrorPerPeakPower = 2;

    private const double Sigmas = 6;

    public static Rejection? Check(EqualisedCapture capture, SymbolLoop loop)
    {
        SymbolRange usable = capture.Usable;
        SymbolRange[] blocks =
        [
            .. Enumerable
                .Range(0, ((usable.Length - 1) / BlockSymbols) + 1)
                .Select(index => new SymbolRange(
                    Math.Min(usable.Start + (index * BlockSymbols), usable.End - BlockSymbols),
                    BlockSymbols
                )),
        ];
        double[] errors =
        [
            .. blocks.Select(block =>
                capture.Received.Slice(block).SquaredDistance(capture.Sent.Slice(block)) / BlockSymbols
            ),
        ];

        // Low quantiles still describe the good part when most of the capture is bad.
        double[] sorted = [.. errors.Order()];
        double noise = sorted[sorted.Length / 4],
            spread = noise - sorted[sorted.Length / 10];
        double mostError = Math.Max(MostErrorRatio * noise, noise + (MostErrorSpreads * spread)) + HarmlessError;
        foreach (SymbolRange guard in loop.Guards.SelectMany(guard => capture.CopiesOf(guard, loop.Length)))
        {
            if (!Shows(capture, guard, noise, MostQpskGainError))
            {
                bool frameFits = Shows(
                    capture,
                    new SymbolRange(guard.Start - (2 * guard.Length), 2 * guard.Length),
                    noise,
                    0.5
                );
                return frameFits
                    ? new(
                        RejectionKind.Stale,
                        Invariant($"From about {Percent(guard, usable)}% of its length the capture ")
                            + "shows an earlier upload. Upload again, and check that the AWG takes the "
                            + "whole waveform."
                    )
                    : Disturbed(guard, usable);
            }
        }

        for (int index = 0; index < blocks.Length; index++)
        {
            double ofPeaks = ErrorPerPeakPower * PowerInPeaks(capture.Sent.Slice(blocks[index]));
            double mostGainError =
                ofPeaks + double.Lerp(MostGainError, MostQpskGainError, PreambleShare(capture, loop, blocks[index]));
            if (
                !(
                    errors[index] <= mostError + ofPeaks
                    && Shows(capture, blocks[index], noise, mostGainError + Doubt(capture, blocks[index], noise))
                )
            )
            {
                return Disturbed(blocks[Array.IndexOf(errors, errors.Max())], usable);
            }
        }

        return null;
    }

    private static double PowerInPeaks(Signal sent)
    {
        ReadOnlySpan<float> i = sent.I,
            q = sent.Q;
        double excess = 0;
        for (int n = 0; n < i.Length; n++)
        {
            excess += Math.Max(0, (i[n] * i[n]) + (q[n] * q[n]) - PeakPower);
        }

        return excess / i.Length;
    }

    private static double PreambleShare(EqualisedCapture capture, SymbolLoop loop, SymbolRange block)
    {
        int start = (((block.Start + capture.FirstSymbol) % loop.Length) + loop.Length) % loop.Length;
        int symbols =
            Math.Clamp(UploadPlan.PreambleSymbols - start, 0, block.Length)
            + Math.Max(0, start + block.Length - loop.Length);
        return (double)symbols / block.Length;
    }

    /// <summary>Whether the gain over a stretch is 1, within the tolerance or what noise explains.</summary>
    private static bool Shows(EqualisedCapture capture, SymbolRange range, double noise, double tolerance)
    {
        Signal sent = capture.Sent.Slice(range);
        double gain = Correlation.Of(capture.Received.Slice(range), sent, 1)[0].Real / (sent.Energy() + 1e-12);
        return Math.Abs(gain - 1) <= Math.Max(tolerance, Doubt(capture, range, noise));
    }

    private static double Doubt(EqualisedCapture capture, SymbolRange range, double noise) =>
        Sigmas * Math.Sqrt(noise / 2 / (capture.Sent.Slice(range).Energy() + 1e-12));

    private static Rejection Disturbed(SymbolRange place, SymbolRange usable) =>
        new(
            RejectionKind.PoorFit,
            Invariant($"At about {Percent(place, usable)}% of its length the capture does not fit what was sent. ")
                + "The cause is not known. If this repeats, look for a loose connector, a laser that hops or clipping."
        );

    private static long Percent(SymbolRange place, SymbolRange usable) =>
        100L * (place.Start - usable.Start) / usable.Length;
}

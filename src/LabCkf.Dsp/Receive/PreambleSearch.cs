using System.Numerics;
using System.Numerics.Tensors;
using FftFlat;

namespace LabCkf.Dsp;

/// <summary>Where the preamble lies in a capture, and how fast its carrier turns.</summary>
/// <param name="Position">Of its first symbol, in half symbols.</param>
/// <param name="ChannelOffsets">
/// How much later each channel has it, in half symbols; null for a channel that does not show it.
/// </param>
/// <param name="GrossSkewSymbols">How late the transmitter's Q is, if that is too much for the equaliser.</param>
internal sealed record Alignment(
    int Position,
    double TurnsPerSymbol,
    bool DispersionReversed,
    IReadOnlyList<int?> ChannelOffsets,
    double? GrossSkewSymbols
);

/// <summary>Finds one upload's preamble in a capture that starts anywhere.</summary>
internal static class PreambleSearch
{
    /// <summary>The greatest delay between scope channels that is found, in symbols.</summary>
    private const int MostSkewSymbols = 16;
    private const double MostTransmitterSkewSymbols = 0.6;

    private const double MostTurnsPerSymbol = 0.125;
    private const int Bins = 4 * UploadPlan.PreambleSymbols;

    /// <summary>
    /// A correlation's power over what unrelated symbols give. Chance passes this once in 10¹³ tries; the preamble
    /// gives hundreds.
    /// </summary>
    private const double Significant = 30;

    /// <param name="edge">Symbols at each end where the preamble is not looked for.</param>
    public static Alignment? Find(IReadOnlyList<HalfSymbolSignal> channels, Signal preamble, int edge, bool dispersed)
    {
        using var scratch = new Scratch();
        int position = BestPosition(channels, preamble, edge);
        Signal[] found = [.. channels.Select(channel => channel.From(position, preamble.Length))];
        (double turns, double contrast) = FindCarrier(found, preamble);

        // Undoing the opposite dispersion on a real channel gives the conjugate of what we have.
        (double turnsReversed, double contrastReversed) = dispersed
            ? FindCarrier([.. found.Select(scratch.Conjugate)], preamble)
            : default;
        bool reversed = contrastReversed > 1.1 * contrast;
        if (!(Math.Max(contrast, contrastReversed) > Significant))
        {
            return null;
        }

        Signal Expected(Signal symbols) =>
            reversed ? scratch.Conjugate(symbols.Shift(turnsReversed)) : symbols.Shift(turns);
        Signal both = scratch.Copy(preamble),
            onlyI = scratch.Copy(preamble),
            onlyQ = scratch.Copy(preamble);
        onlyI.Q.Clear();
        onlyQ.I.Clear();
        (both, onlyI, onlyQ) = (Expected(both), Expected(onlyI), Expected(onlyQ));
        int?[] offsets =
        [
            .. channels.Select(channel => Profile(channel, both, position)?.Peak - (2 * MostSkewSymbols)),
        ];
        double? skew = channels.Average(channel =>
            GrossSkew(Profile(channel, onlyI, position), Profile(channel, onlyQ, position))
        );
        return offsets.Any(offset => offset is not null)
            ? new Alignment(position, reversed ? turnsReversed : turns, reversed, offsets, skew)
            : null;
    }

    /// <summary>
    /// Correlates Re(z[n]·conj(z[n − 1])), summed over the channels, which neither carrier, cabling nor polarisation
    /// changes much.
    /// </summary>
    private static int BestPosition(IReadOnlyList<HalfSymbolSignal> channels, Signal preamble, int edge)
    {
        float[] pattern = new float[preamble.Length];
        AddSteps(preamble, pattern);
        TensorPrimitives.Subtract(pattern, TensorPrimitives.Average<float>(pattern), pattern);

        using var scratch = new Scratch();
        int symbols = channels[0].Even.Length - (2 * edge),
            half = pattern.Length / 2,
            starts = symbols - pattern.Length + 1;
        Span<float> steps = scratch.Floats(symbols).Span;
        Signal halves = scratch.Signal(starts + half);
        (int Position, float Score) best = (2 * edge, float.MinValue);
        for (int first = 2 * edge; first <= (2 * edge) + 1; first++)
        {
            steps.Clear();
            foreach (HalfSymbolSignal channel in channels)
            {
                AddSteps(channel.From(first, symbols), steps);
            }

            // The filter kernel runs two filters at once, so each takes half of the pattern.
            Fir.Add(steps, pattern.AsSpan(0, half), pattern.AsSpan(half), halves.Fill(0).I, halves.Q);
            Span<float> scores = halves.I[..starts];
            TensorPrimitives.Add(scores, halves.Q[half..], scores);
            int peak = TensorPrimitives.IndexOfMax(scores);
            best = scores[peak] > best.Score ? (first + (2 * peak), scores[peak]) : best;
        }

        return best.Position;
    }

    private static void AddSteps(Signal signal, Span<float> steps)
    {
        TensorPrimitives.MultiplyAdd(signal.I[1..], signal.I[..^1], steps[1..], steps[1..]);
        TensorPrimitives.MultiplyAdd(signal.Q[1..], signal.Q[..^1], steps[1..], steps[1..]);
    }

    /// <summary>With the preamble's modulation taken off, the carrier is a line in the spectrum.</summary>
    private static (double TurnsPerSymbol, double Contrast) FindCarrier(Signal[] channels, Signal preamble)
    {
        var fft = new FastFourierTransform(Bins);
        var line = new Complex[Bins];
        double[] power = new double[Bins];
        foreach (Signal channel in channels)
        {
            Array.Clear(line);
            for (int n = 0; n < preamble.Length; n++)
            {
                line[n] = channel[n] * Complex.Conjugate(preamble[n]);
            }

            fft.Forward(line);
            for (int bin = 0; bin < Bins; bin++)
            {
                power[(bin + (Bins / 2)) % Bins] += line[bin].Power();
            }
        }

        const int Reach = (int)(MostTurnsPerSymbol * Bins),
            Lowest = (Bins / 2) - Reach;
        int peak = Lowest + TensorPrimitives.IndexOfMax<double>(power.AsSpan(Lowest, (2 * Reach) + 1));
        return (
            (peak - (Bins / 2) + Taps.PeakOffset(power[peak - 1], power[peak], power[peak + 1])) / Bins,
            power[peak] / power.Average()
        );
    }

    /// <summary>
    /// The correlation's power at each half symbol around the position, or null if it never stands out.
    /// </summary>
    private static (double[] Power, int Peak)? Profile(HalfSymbolSignal channel, Signal pattern, int position)
    {
        double[] power = [.. channel.Correlate(pattern, position, 2 * MostSkewSymbols).Select(sum => sum.Power())];
        int peak = 1 + TensorPrimitives.IndexOfMax<double>(power.AsSpan(1..^1));
        return
            power[peak]
            > Significant * channel.From(position, pattern.Length).Energy() * pattern.Energy() / pattern.Length
            ? (power, peak)
            : null;
    }

    /// <summary>
    /// One scope channel that shows the sent I and the sent Q at different times puts the fault at the transmitter.
    /// </summary>
    private static double? GrossSkew((double[] Power, int Peak)? i, (double[] Power, int Peak)? q)
    {
        if (
            i is not var (powerI, peakI)
            || q is not var (powerQ, peakQ)
            || powerQ[peakI] > powerQ[peakQ] / 2
            || powerI[peakQ] > powerI[peakI] / 2
        )
        {
            return null;
        }

        static double Place(double[] power, int peak) =>
            (peak + Taps.PeakOffset(Math.Sqrt(power[peak - 1]), Math.Sqrt(power[peak]), Math.Sqrt(power[peak + 1])))
            / 2;
        double skew = Place(powerQ, peakQ) - Place(powerI, peakI);
        return Math.Abs(skew) > MostTransmitterSkewSymbols ? skew : null;
    }
}

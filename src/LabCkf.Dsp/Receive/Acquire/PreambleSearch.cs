using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <summary>Where some channel shows the preamble, and how fast its carrier turns.</summary>
/// <param name="Position">Of its first symbol, in half symbols.</param>
/// <param name="TurnsPerSymbol">From the tuning's centre.</param>
/// <param name="Contrast">The correlation's power over what unrelated symbols give.</param>
/// <param name="Mirrored">It fits the channels' conjugates, and so the mirrored tuning.</param>
internal sealed record Sighting(int Position, double TurnsPerSymbol, double Contrast, bool Mirrored);

/// <summary>Finds one upload's preamble in a capture that starts anywhere.</summary>
internal static class PreambleSearch
{
    private const double MostTurnsPerSymbol = 0.125;
    private const int Bins = 4 * UploadPlan.PreambleSymbols;

    /// <summary>
    /// A correlation's power over what unrelated symbols give. Chance passes this once in 10¹³ tries; the preamble
    /// gives hundreds.
    /// </summary>
    public const double Significant = 30;

    /// <param name="edge">Symbols at each end where the preamble is not looked for.</param>
    /// <param name="likelyTurns">The carrier, if it is known. A fainter preamble is then found.</param>
    public static Sighting? Find(
        IReadOnlyList<HalfSymbolSignal> channels,
        Signal preamble,
        Tuning tuning,
        int edge,
        double? likelyTurns
    )
    {
        using var scratch = new Scratch();
        Sighting? At(int position)
        {
            Signal[] found = [.. channels.Select(channel => channel.From(position, preamble.Length))];
            (double turns, double contrast) = FindCarrier(found, preamble);
            (double mirroredTurns, double mirroredContrast) = tuning.IsPlain
                ? default
                : FindCarrier([.. found.Select(scratch.Conjugate)], preamble);
            Sighting best =
                mirroredContrast > 1.1 * contrast
                    ? new(position, mirroredTurns, mirroredContrast, Mirrored: true)
                    : new(position, turns, contrast, Mirrored: false);
            return best.Contrast > Significant ? best : null;
        }

        Sighting? OnCarrier(double turns)
        {
            Signal pattern = scratch.Copy(preamble).Shift(turns);
            return At(
                channels.Select(channel => Strongest(channel, pattern, _ => true)).MaxBy(peak => peak.Power).Position
            );
        }

        return At(BestPosition(channels, preamble, edge)) ?? (likelyTurns is { } likely ? OnCarrier(likely) : null);
    }

    /// <summary>
    /// Where a pattern fits one channel best, to the nearest whole symbol, among the positions allowed.
    /// </summary>
    public static (int Position, double Power) Strongest(
        HalfSymbolSignal channel,
        Signal pattern,
        Func<int, bool> allowed
    )
    {
        using var scratch = new Scratch();
        Span<float> powers = Spectra.Correlate(channel.From(0, channel.Symbols), pattern, scratch).ToPowers();
        while (true)
        {
            int peak = TensorPrimitives.IndexOfMax<float>(powers);
            if (allowed(2 * peak) || !(powers[peak] > 0))
            {
                return (2 * peak, powers[peak]);
            }

            powers[peak] = 0;
        }
    }

    /// <summary>
    /// Correlates Re(z[n]·conj(z[n − 1])), summed over the channels, which neither carrier, cabling nor polarisation
    /// changes much.
    /// </summary>
    private static int BestPosition(IReadOnlyList<HalfSymbolSignal> channels, Signal preamble, int edge)
    {
        using var scratch = new Scratch();
        Signal pattern = scratch.Signal(preamble.Length).Fill(0);
        AddSteps(preamble, pattern.I);
        pattern.Add(-pattern.Mean());

        // The pattern is real, so one correlation serves the even positions as I and the odd ones as Q.
        Signal steps = scratch.Signal(channels[0].Symbols - (2 * edge)).Fill(0);
        foreach (HalfSymbolSignal channel in channels)
        {
            AddSteps(channel.From(2 * edge, steps.Length), steps.I);
            AddSteps(channel.From((2 * edge) + 1, steps.Length), steps.Q);
        }

        Signal scores = Spectra.Correlate(steps, pattern, scratch);
        int even = TensorPrimitives.IndexOfMax<float>(scores.I);
        int odd = TensorPrimitives.IndexOfMax<float>(scores.Q);
        return (2 * edge) + (scores.Q[odd] > scores.I[even] ? (2 * odd) + 1 : 2 * even);
    }

    private static void AddSteps(Signal signal, Span<float> steps)
    {
        TensorPrimitives.MultiplyAdd(signal.I[1..], signal.I[..^1], steps[1..], steps[1..]);
        TensorPrimitives.MultiplyAdd(signal.Q[1..], signal.Q[..^1], steps[1..], steps[1..]);
    }

    /// <summary>With the preamble's modulation taken off, the carrier is a line in the spectrum.</summary>
    private static (double TurnsPerSymbol, double Contrast) FindCarrier(Signal[] channels, Signal preamble)
    {
        using var scratch = new Scratch();
        float[] power = new float[Bins];
        foreach (Signal channel in channels)
        {
            // Half a turn a symbol puts zero frequency in the middle.
            Signal line = scratch.Copy(channel).TimesConjugate(preamble).Shift(0.5);
            TensorPrimitives.Add(power, Spectra.Spectrum(line, Bins, scratch).ToPowers(), power);
        }

        const int Reach = (int)(MostTurnsPerSymbol * Bins),
            Lowest = (Bins / 2) - Reach;
        int peak = Lowest + TensorPrimitives.IndexOfMax<float>(power.AsSpan(Lowest, (2 * Reach) + 1));
        return (
            (peak - (Bins / 2) + Taps.PeakOffset(power[peak - 1], power[peak], power[peak + 1])) / Bins,
            power[peak] / power.Average()
        );
    }
}

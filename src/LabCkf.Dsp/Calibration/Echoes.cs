using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace LabCkf.Dsp;

/// <summary>Finds reflections in the ripple that they put on a magnitude response.</summary>
/// <remarks>
/// A reflection a·δ(t − τ) adds a·cos(2πfτ) to ln|H|, and a·exp(−j2πfτ) to ln H, since it is weaker and later than
/// the signal. So the magnitude gives the phase, which the receiver's own reflections would otherwise spoil.
/// </remarks>
internal static class Echoes
{
    /// <summary>Chance passes this many deviations once in 10⁸ terms.</summary>
    private const double Significant = 5.7;

    /// <summary>A reflection of −50 dB costs nothing.</summary>
    private const double LeastWeight = 0.003;

    private const double DeviationsPerMedian = 1.4826;

    /// <summary>A reflection between two terms spreads over this many each way.</summary>
    public const int SpreadTerms = 6;

    /// <summary>The latest that is looked for: 32 ns at 64 GBd.</summary>
    public const int MostTerms = 2200;

    /// <param name="ripple">ln|H| less its smooth part, evenly spaced from zero to the band's edge.</param>
    /// <returns>The weight of each term n that stands out. Its delay is n over twice the band's edge.</returns>
    public static (int Term, double Weight)[] Find(double[] ripple)
    {
        Complex[] mirrored = [.. ripple.Concat(ripple[1..^1].Reverse()).Select(value => new Complex(value, 0))];
        Fourier.Forward(mirrored, FourierOptions.NoScaling);
        double[] weights = [.. mirrored.Take(ripple.Length).Select(sum => 2 * sum.Real / mirrored.Length)];
        double deviation = DeviationsPerMedian * weights.Select(Math.Abs).Order().ElementAt(weights.Length / 2);
        double least = Math.Max(LeastWeight, Significant * deviation);
        return
        [
            .. Enumerable
                .Range(1, Math.Min(MostTerms, weights.Length / 2))
                .Where(term => Math.Abs(weights[term]) > least)
                .SelectMany(term => Enumerable.Range(term - SpreadTerms, (2 * SpreadTerms) + 1))
                .Where(term => term > 0)
                .Distinct()
                .Select(term => (term, weights[term])),
        ];
    }
}

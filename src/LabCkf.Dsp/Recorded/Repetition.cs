using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>How somebody else's sequence resembles itself, and so how far a receiver may look along it.</summary>
/// <remarks>
/// A short pattern comes round again, and a PRBS often serves I, Q and both polarisations with only a delay between
/// them. A filter that reached such a copy would average the noise, which it could not do with real traffic. Products
/// of a PRBS's bits are that PRBS too, so a part of its distortion looks like an echo, which a filter could cancel.
/// </remarks>
/// <param name="PeriodSymbols">The shortest stretch that repeats exactly.</param>
/// <param name="UnlikeSymbols">Up to this delay it looks nothing like itself.</param>
/// <param name="ReachSymbols">The farthest that a filter may reach from the symbol that it gives.</param>
internal sealed record Repetition(int PeriodSymbols, int UnlikeSymbols, int ReachSymbols)
{
    /// <summary>Beyond any reflection or skew that is looked for.</summary>
    private const int MostLagSymbols = 4096;

    private const int MostSymbols = 1 << 16;

    /// <summary>Every tap within this reach is fitted. Farther out, only those that stand out are.</summary>
    private const int DenseReachSymbols = 15;

    /// <summary>The share of a symbol that those within reach may foretell. The gain is given back.</summary>
    private const double MostForetold = 0.5;

    /// <summary>The equaliser may have a weight for this many symbols of the pattern.</summary>
    private const int SymbolsPerWeight = 5;

    /// <summary>A correlation's power, over what chance gives, that a search for reflections would take.</summary>
    private const double Significant = 12;

    /// <summary>A likeness that gives a filter nothing.</summary>
    private const double Negligible = 0.005;

    /// <summary>A likeness from which a search could take a copy for the signal.</summary>
    private const double Confusing = 0.5;

    /// <summary>The sparse taps of a reflection may reach this part of the pattern.</summary>
    private const int SymbolsPerSparseTap = 64;

    /// <summary>The pattern's spectrum has lines so far apart that they could pass for the scope's spurs.</summary>
    public bool HasLines => PeriodSymbols < MostLagSymbols;

    /// <param name="lanes">One period of each polarisation, as far as it is known.</param>
    public static Repetition Of(IReadOnlyList<SymbolLoop> lanes, double rollOff)
    {
        using var scratch = new Scratch();
        int period = lanes[0].Length;
        int length = Math.Min(period, MostSymbols);
        int mostLag = Math.Min(MostLagSymbols, period);
        double[][] symbols =
        [
            .. lanes.Select(lane => Likeness(lane.Unroll(0, scratch.Signal(length)), lane, lanes, mostLag)),
        ];
        double[][] distortions =
        [
            .. lanes.Select(lane => Likeness(CubicDistortion.Of(lane, length, rollOff), lane, lanes, mostLag)),
        ];

        // What the dense taps take of the distortion is given back by LearnedError. The sparse ones must take none.
        bool StandsOut(double[][] ofLanes, int lag) =>
            ofLanes.Any(likeness => likeness[lag] > Math.Max(Negligible, 2 * Significant / length));
        bool IsFair(int reach) =>
            reach <= DenseReachSymbols
                ? symbols.All(likeness => likeness.Take(reach + 1).Sum() <= MostForetold)
                : !StandsOut(symbols, reach) && !StandsOut(distortions, reach);

        // Whatever the pattern, each tap has a weight for I and for Q of each lane, on either side.
        int dense = Math.Min(DenseReachSymbols, period / (4 * lanes.Count * SymbolsPerWeight));
        int most = Math.Min(mostLag, Math.Max(dense, period / SymbolsPerSparseTap));
        int reach = Enumerable.Range(1, most).TakeWhile(IsFair).LastOrDefault();
        int unlike = Enumerable
            .Range(1, mostLag)
            .TakeWhile(lag => symbols.All(likeness => likeness[lag] < Math.Max(Confusing, 2 * Significant / length)))
            .LastOrDefault();
        return new Repetition(period, unlike, reach);
    }

    /// <summary>
    /// For each lag, the sum of |ρ|² with every lane and its conjugate, either way, but for the signal's own symbol.
    /// </summary>
    private static double[] Likeness(Signal signal, SymbolLoop own, IReadOnlyList<SymbolLoop> lanes, int mostLag)
    {
        using var scratch = new Scratch();
        double[] sums = new double[mostLag + 1];
        foreach (SymbolLoop lane in lanes)
        {
            Signal around = lane.Unroll(-mostLag, scratch.Signal(signal.Length + (2 * mostLag)));
            Signal direct = Spectra.Correlate(around, signal, scratch);
            Signal mirrored = Spectra.Correlate(around, scratch.Conjugate(signal), scratch);
            double scale = (signal.Energy() * around.Slice(mostLag, signal.Length).Energy()) + double.Epsilon;
            for (int lag = -mostLag; lag <= mostLag; lag++)
            {
                Complex alike = lag == 0 && ReferenceEquals(lane, own) ? 0 : direct[lag + mostLag];
                sums[Math.Abs(lag)] += (alike.Power() + mirrored[lag + mostLag].Power()) / scale;
            }
        }

        return sums;
    }
}

using System.Numerics;

namespace LabCkf.Numerics;

/// <summary>Sums over samples of what <see cref="Likelihood"/> and <see cref="HardDecisions"/> give.</summary>
internal readonly record struct GaussianTotals(double SymbolLossBits, double BitLossBits, long BitErrors)
{
    public static GaussianTotals operator +(GaussianTotals a, GaussianTotals b) =>
        new(a.SymbolLossBits + b.SymbolLossBits, a.BitLossBits + b.BitLossBits, a.BitErrors + b.BitErrors);
}

/// <summary>An alphabet, such as square QAM, whose I and Q are independent and have label bits of their own.</summary>
/// <remarks>The Gaussian posterior is then a product, so each axis is scored alone against its few levels.</remarks>
internal sealed class GridAlphabet(GridAxis alongI, GridAxis alongQ)
{
    /// <summary>With less noise the logits are so large that levels close together could be mixed up.</summary>
    public const double LeastVariance = 1e-5;

    // A few times what single precision leaves of a surprisal.
    private const double RoundingNats = 1e-5;

    /// <summary>Null if the points, their labels or their probabilities do not split by axis.</summary>
    public static GridAlphabet? Of(PointSet alphabet, ReadOnlySpan<int> labels)
    {
        // The bits of Q are those that change among the points that have the same I.
        int bitsOfQ = 0;
        for (int point = 0; point < alphabet.Length; point++)
        {
            bitsOfQ |= alphabet.I[point] == alphabet.I[0] ? labels[point] ^ labels[0] : 0;
        }

        int bitsOfI = (alphabet.Length - 1) & ~bitsOfQ;
        if (
            !BitOperations.IsPow2(alphabet.Length)
            || Likelihood.LabelCount(labels) != alphabet.Length
            || GridAxis.Of(alphabet.I, alphabet.SurprisalNats, labels, bitsOfI) is not { } alongI
            || GridAxis.Of(alphabet.Q, alphabet.SurprisalNats, labels, bitsOfQ) is not { } alongQ
        )
        {
            return null;
        }

        for (int point = 0; point < alphabet.SurprisalNats.Length; point++)
        {
            double ifIndependent = alongI.SurprisalNatsOf(point) + alongQ.SurprisalNatsOf(point);
            if (!(Math.Abs(alphabet.SurprisalNats[point] - ifIndependent) < RoundingNats))
            {
                return null;
            }
        }

        return new GridAlphabet(alongI, alongQ);
    }

    public GaussianTotals Score(ReadOnlySpan<ushort> sent, PointSet samples, double variance) =>
        Lanes512.IsSupported ? Score<Lanes512>(sent, samples, variance) : Score<LanesNative>(sent, samples, variance);

    public GaussianTotals Score<T>(ReadOnlySpan<ushort> sent, PointSet samples, double variance)
        where T : unmanaged, ILanes<T> =>
        alongI.Score<T>(sent, samples.I, variance) + alongQ.Score<T>(sent, samples.Q, variance);
}

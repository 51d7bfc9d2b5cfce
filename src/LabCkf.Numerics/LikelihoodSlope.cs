using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>The slope of <see cref="Likelihood.SymbolLossBits"/> when each sample moves with the point that was sent.</summary>
internal static class LikelihoodSlope
{
    /// <summary>Adds ∂loss/∂(i₀, q₀, i₁, q₁ …) to <paramref name="slope"/>, the errors y − x and σ² being held.</summary>
    /// <param name="lossBits">Receives each sample's −log₂q(sent|y).</param>
    /// <returns>∂loss/∂σ².</returns>
    public static double Add(PointSet alphabet, ReadOnlySpan<byte> sent, PointSet samples, double variance, Span<float> lossBits, Span<double> slope) =>
        Lanes512.IsSupported
            ? Add<Lanes512>(alphabet, sent, samples, variance, lossBits, slope)
            : Add<LanesNative>(alphabet, sent, samples, variance, lossBits, slope);

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static double Add<T>(PointSet alphabet, ReadOnlySpan<byte> sent, PointSet samples, double variance, Span<float> lossBits, Span<double> slope)
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(sent.Length, samples.Length, lossBits.Length);
        ReadOnlySpan<float> pointsI = alphabet.I, pointsQ = alphabet.Q, samplesI = samples.I, samplesQ = samples.Q;
        int order = alphabet.Length;
        Span<T> memory = LaneSpans.Aligned(stackalloc T[(3 * order) + 1]), weights = memory[..order], pullI = memory.Slice(order, order), pullQ = memory[(2 * order)..];
        Span<float> offsetI = stackalloc float[T.Count], offsetQ = stackalloc float[T.Count];
        float bitsPerEnergy = (float)(1 / (variance * Math.Log(2)));
        double scale = 2 * bitsPerEnergy, excessEnergy = 0;
        for (int n = 0; n < sent.Length; n += T.Count)
        {
            T i = LaneSpans.Load<T>(samples.I, n), q = LaneSpans.Load<T>(samples.Q, n);
            T total = Likelihood.Weigh(alphabet, i, q, variance, weights, out T nearest);
            T share = (T.Create(1f) / total) & LaneSpans.First<T>(sent.Length - n);
            LaneSpans.Store(T.MultiplyAdd(nearest, T.Create(-bitsPerEnergy), LaneMath.Log2(total)), lossBits, n);
            excessEnergy += Pull(alphabet, i, q, share, weights, pullI, pullQ, ref offsetI[0], ref offsetQ[0]);
            for (int lane = 0; lane < Math.Min(T.Count, sent.Length - n); lane++)
            {
                int point = sent[n + lane];
                float errorI = samplesI[n + lane] - pointsI[point], errorQ = samplesQ[n + lane] - pointsQ[point];
                float energy = (errorI * errorI) + (errorQ * errorQ);
                excessEnergy -= energy;
                lossBits[n + lane] += energy * bitsPerEnergy;
                slope[2 * point] -= scale * offsetI[lane];
                slope[(2 * point) + 1] -= scale * offsetQ[lane];
            }
        }

        for (int point = 0; point < weights.Length; point++)
        {
            slope[2 * point] += scale * T.Sum(pullI[point]);
            slope[(2 * point) + 1] += scale * T.Sum(pullQ[point]);
        }

        return excessEnergy * bitsPerEnergy / variance;
    }

    /// <summary>Sums q(x|y)·(y − x) over the samples for each point, and over the points for each sample. Returns Σ q(x|y)·|y − x|².</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static float Pull<T>(PointSet alphabet, T i, T q, T share, ReadOnlySpan<T> weights, Span<T> pullI, Span<T> pullQ, ref float offsetI, ref float offsetQ)
        where T : unmanaged, ILanes<T>
    {
        ReadOnlySpan<float> pointsI = alphabet.I, pointsQ = alphabet.Q;
        T sumI = default, sumQ = default, spread = default;
        for (int point = 0; point < weights.Length; point++)
        {
            // The floor keeps products of vanishing weights out of the slow denormal range.
            T posterior = T.Max(weights[point], T.Create(1e-20f)) * share;
            T offI = i - T.Create(pointsI[point]), offQ = q - T.Create(pointsQ[point]), di = posterior * offI, dq = posterior * offQ;
            spread += T.MultiplyAdd(di, offI, dq * offQ);
            pullI[point] += di;
            pullQ[point] += dq;
            sumI += di;
            sumQ += dq;
        }

        T.Store(sumI, ref offsetI, 0);
        T.Store(sumQ, ref offsetQ, 0);
        return T.Sum(spread);
    }
}

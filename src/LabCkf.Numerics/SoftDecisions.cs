using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>The mean of each sample's posterior q(x|y) ∝ p(x)·exp(−|y − x|²/σ²).</summary>
internal static class SoftDecisions
{
    /// <returns>Σ over the samples of the posterior mean of |y − x|².</returns>
    public static double Means(PointSet alphabet, PointSet samples, double variance, Span<float> i, Span<float> q) =>
        Neighbourhoods.Pay(alphabet.Length, samples.Length, variance)
            ? NearLikelihood.Means(alphabet, samples, variance, i, q)
        : Lanes512.IsSupported ? Means<Lanes512>(alphabet, samples, variance, i, q)
        : Means<LanesNative>(alphabet, samples, variance, i, q);

    public static double MeansReference(
        PointSet alphabet,
        PointSet samples,
        double variance,
        Span<float> i,
        Span<float> q
    )
    {
        double squaredError = 0;
        for (int n = 0; n < samples.Length; n++)
        {
            double[] logits = Likelihood.Logits(alphabet, samples.I[n], samples.Q[n], variance);
            double logTotal = Likelihood.LogSumExp(logits);
            (i[n], q[n]) = (0, 0);
            for (int point = 0; point < logits.Length; point++)
            {
                double posterior = Math.Exp(logits[point] - logTotal);
                i[n] += (float)(posterior * alphabet.I[point]);
                q[n] += (float)(posterior * alphabet.Q[point]);
                squaredError += posterior * alphabet.SquaredDistance(point, samples.I[n], samples.Q[n]);
            }
        }

        return squaredError;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static double Means<T>(PointSet alphabet, PointSet samples, double variance, Span<float> i, Span<float> q)
        where T : unmanaged, ILanes<T>
    {
        // Keeps products of vanishing weights out of the slow denormal range.
        const float LeastWeight = 1e-20f;
        LaneSpans.RequireSameLength(samples.Length, i.Length, q.Length);
        Span<T> weights = LaneSpans.Aligned(stackalloc T[alphabet.Length + 1]);
        ReadOnlySpan<float> pointsI = alphabet.I;
        ReadOnlySpan<float> pointsQ = alphabet.Q;
        double squaredError = 0;
        for (int n = 0; n < samples.Length; n += T.Count)
        {
            T sampleI = LaneSpans.Load<T>(samples.I, n);
            T sampleQ = LaneSpans.Load<T>(samples.Q, n);
            T share = T.Create(1f) / Likelihood.Weigh(alphabet, sampleI, sampleQ, variance, weights, out _);
            (T offsetI, T offsetQ, T energy) = (default, default, default);
            for (int point = 0; point < weights.Length; point++)
            {
                T weight = T.Max(weights[point], T.Create(LeastWeight));
                T errorI = sampleI - T.Create(pointsI[point]);
                T errorQ = sampleQ - T.Create(pointsQ[point]);
                offsetI = T.MultiplyAdd(weight, errorI, offsetI);
                offsetQ = T.MultiplyAdd(weight, errorQ, offsetQ);
                energy = T.MultiplyAdd(weight, T.MultiplyAdd(errorI, errorI, errorQ * errorQ), energy);
            }

            LaneSpans.Store(sampleI - (offsetI * share), i, n);
            LaneSpans.Store(sampleQ - (offsetQ * share), q, n);
            squaredError += T.Sum((energy * share) & LaneSpans.First<T>(samples.Length - n));
        }

        return squaredError;
    }
}

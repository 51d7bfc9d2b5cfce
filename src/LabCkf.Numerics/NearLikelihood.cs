using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>The likelihood kernels run on <see cref="Neighbourhoods"/>.</summary>
/// <remarks>With labels they give the bit-wise loss, and with none the symbol-wise one.</remarks>
internal static class NearLikelihood
{
    public static double LossBits(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance
    ) =>
        Lanes512.IsSupported
            ? LossBits<Lanes512>(alphabet, labels, sent, samples, variance)
            : LossBits<LanesNative>(alphabet, labels, sent, samples, variance);

    /// <summary>As <see cref="LikelihoodGradient"/> describes.</summary>
    public static double AddGradient(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance,
        Span<float> lossBits,
        Span<double> gradient
    ) =>
        Lanes512.IsSupported
            ? AddGradient<Lanes512>(alphabet, labels, sent, samples, variance, lossBits, gradient)
            : AddGradient<LanesNative>(alphabet, labels, sent, samples, variance, lossBits, gradient);

    /// <summary>As <see cref="SoftDecisions"/> describes.</summary>
    public static double Means(PointSet alphabet, PointSet samples, double variance, Span<float> i, Span<float> q)
    {
        LaneSpans.RequireSameLength(samples.Length, i.Length, q.Length);
        float[] nearI = new float[Math.Min(samples.Length, Neighbourhoods.BlockSamples)];
        float[] nearQ = new float[nearI.Length];
        double squaredError = 0;
        for (var near = new Neighbourhoods(alphabet, [], [], samples, variance); near.MoveNext(); )
        {
            Span<float> meansI = nearI.AsSpan(0, near.Places.Length);
            Span<float> meansQ = nearQ.AsSpan(0, near.Places.Length);
            squaredError += Lanes512.IsSupported
                ? SoftDecisions.Means<Lanes512>(near.Alphabet, near.Samples, variance, meansI, meansQ)
                : SoftDecisions.Means<LanesNative>(near.Alphabet, near.Samples, variance, meansI, meansQ);
            near.Scatter(meansI, i);
            near.Scatter(meansQ, q);
        }

        return squaredError;
    }

    public static double LossBits<T>(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance
    )
        where T : unmanaged, ILanes<T>
    {
        double loss = 0;
        for (var near = new Neighbourhoods(alphabet, labels, sent, samples, variance); near.MoveNext(); )
        {
            loss += labels.IsEmpty
                ? Likelihood.SymbolLossBits<T>(near.Alphabet, near.Sent, near.Samples, variance)
                : Likelihood.BitLossBits<T>(near.Alphabet, near.Labels, near.Sent, near.Samples, variance);
        }

        return loss;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double AddGradient<T>(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance,
        Span<float> lossBits,
        Span<double> gradient
    )
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(sent.Length, lossBits.Length);
        float[] nearLossBits = new float[Math.Min(sent.Length, Neighbourhoods.BlockSamples)];
        double[] nearGradient = new double[gradient.Length];
        double perVariance = 0;
        for (var near = new Neighbourhoods(alphabet, labels, sent, samples, variance); near.MoveNext(); )
        {
            PointSet points = near.Alphabet;
            Span<float> losses = nearLossBits.AsSpan(0, near.Sent.Length);
            Array.Clear(nearGradient, 0, 2 * points.Length);
            perVariance += labels.IsEmpty
                ? LikelihoodGradient.Add<T>(points, near.Sent, near.Samples, variance, losses, nearGradient)
                : LikelihoodGradient.AddBitwise<T>(
                    points,
                    near.Labels,
                    near.Sent,
                    near.Samples,
                    variance,
                    losses,
                    nearGradient
                );
            near.Scatter(losses, lossBits);
            ReadOnlySpan<int> indices = near.Points;
            for (int point = 0; point < indices.Length; point++)
            {
                gradient[2 * indices[point]] += nearGradient[2 * point];
                gradient[(2 * indices[point]) + 1] += nearGradient[(2 * point) + 1];
            }
        }

        return perVariance;
    }
}

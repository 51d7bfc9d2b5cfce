namespace LabCkf.Numerics;

/// <summary>The likelihood kernels for large alphabets, run on <see cref="Neighbourhoods"/>.</summary>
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
            for (int n = 0; n < losses.Length; n++)
            {
                lossBits[near.Places[n]] = losses[n];
            }

            for (int k = 0; k < 2 * points.Length; k++)
            {
                gradient[(2 * near.Points[k / 2]) + (k % 2)] += nearGradient[k];
            }
        }

        return perVariance;
    }
}

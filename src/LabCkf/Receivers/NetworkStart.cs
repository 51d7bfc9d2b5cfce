namespace LabCkf;

/// <summary>
/// Weights with which the network is exactly the Gaussian receiver, so that fitting has only the difference to learn.
/// </summary>
/// <remarks>
/// The Gaussian logits (2·Re(y·x*) − |x|²)/σ² are linear in y, and f(u) − f(−u) = 1.01·u for the leaky ReLU f.
/// So the first four units carry ±I and ±Q. The others start with no weight, their kinks spread over the cloud.
/// </remarks>
internal static class NetworkStart
{
    public const int LinearUnits = 4;

    // Below this (50 dB), single-precision logits would be mostly rounding error.
    public const double SmallestVariance = 1e-5;
    private const double GoldenAngleRad = 2.399963229728653;

    /// <param name="centres">i₀, q₀, i₁, q₁ …</param>
    /// <param name="noiseVariance">σ², of I and Q together.</param>
    /// <param name="surprisalNats">−ln p for each point. Empty if they are equally likely.</param>
    public static float[] Gaussian(
        NetworkShape shape,
        ReadOnlySpan<double> centres,
        double noiseVariance,
        ReadOnlySpan<float> surprisalNats = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(shape.Hidden, LinearUnits);
        float[] weights = new float[shape.WeightCount];
        (weights[0], weights[2], weights[5], weights[7]) = (1, -1, 1, -1);
        for (int unit = LinearUnits; unit < shape.Hidden; unit++)
        {
            // Each is active on its outer side, so that few are active at once and their gradients differ.
            double distance = 1.1 * (unit - LinearUnits + 0.5) / (shape.Hidden - LinearUnits);
            (double sin, double cos) = Math.SinCos(unit * GoldenAngleRad);
            (weights[2 * unit], weights[(2 * unit) + 1], weights[shape.HiddenBiases + unit]) = (
                (float)cos,
                (float)sin,
                (float)-distance
            );
        }

        double precision = 1 / Math.Max(noiseVariance, SmallestVariance);
        double slope = 2 * precision / (1 + NetworkShape.LeakSlope);
        for (int point = 0; point < shape.Order; point++)
        {
            double i = centres[2 * point],
                q = centres[(2 * point) + 1];
            Span<float> row = weights.AsSpan(shape.OutputWeights + (point * shape.Hidden), LinearUnits);
            (row[0], row[1], row[2], row[3]) = (
                (float)(slope * i),
                (float)(-slope * i),
                (float)(slope * q),
                (float)(-slope * q)
            );
            weights[shape.OutputBiases + point] = (float)(-precision * ((i * i) + (q * q)));
            weights[shape.OutputBiases + point] -= surprisalNats.IsEmpty ? 0 : surprisalNats[point];
        }

        return weights;
    }
}

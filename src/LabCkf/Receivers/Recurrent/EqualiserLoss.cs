namespace LabCkf;

/// <summary>
/// Writes the gradient of a loss, summed over these symbols, against each equalised sample's I and Q.
/// </summary>
internal delegate void EqualiserLoss(
    Constellation points,
    ReadOnlySpan<ushort> symbols,
    ReadOnlySpan<float> i,
    ReadOnlySpan<float> q,
    Span<float> gradientI,
    Span<float> gradientQ
);

/// <summary>What the recurrent equaliser can be fitted to.</summary>
internal static class EqualiserLosses
{
    /// <summary>c, the squared error at which <see cref="Distance"/> has half levelled off.</summary>
    public const float OutlierEnergy = 0.5f;

    /// <summary>
    /// e/(1 + e/c) with e = |z − x|²: the squared error, but levelling off so that false locks and slips hardly pull.
    /// </summary>
    public static void Distance(
        Constellation points,
        ReadOnlySpan<ushort> symbols,
        ReadOnlySpan<float> i,
        ReadOnlySpan<float> q,
        Span<float> gradientI,
        Span<float> gradientQ
    )
    {
        ReadOnlySpan<float> pointsI = points.I,
            pointsQ = points.Q;
        for (int n = 0; n < symbols.Length; n++)
        {
            float errorI = i[n] - pointsI[symbols[n]],
                errorQ = q[n] - pointsQ[symbols[n]];
            float levelling = 1 + (((errorI * errorI) + (errorQ * errorQ)) / OutlierEnergy),
                pull = 2 / (levelling * levelling);
            (gradientI[n], gradientQ[n]) = (pull * errorI, pull * errorQ);
        }
    }

    /// <summary>The cross-entropy, in bits, of a network that follows the equaliser.</summary>
    public static EqualiserLoss CrossEntropy(NetworkDecoder network) =>
        (_, symbols, i, q, gradientI, gradientQ) =>
            NetworkKernel.Run(
                network.Shape,
                network.Weights,
                symbols,
                i,
                q,
                new NetworkOutputs { GradientI = gradientI, GradientQ = gradientQ }
            );
}

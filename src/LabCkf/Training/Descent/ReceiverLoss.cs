using LabCkf.Numerics;

namespace LabCkf;

/// <summary>A receiver's cross-entropy on some samples, and how it depends on them.</summary>
/// <param name="CrossEntropyBits">The mean over the samples.</param>
/// <param name="SymbolCostsBits">What each sample adds to the summed loss, its pull on a shared σ² included.</param>
/// <param name="GradientI">
/// The gradient of the summed loss with respect to each sample's I; a network gives it only if asked.
/// </param>
/// <param name="AlphabetGradient">
/// The same with respect to the receiver's own copy of i₀, q₀, i₁, q₁ …; zero for a network, which has none.
/// </param>
internal sealed record ReceiverLoss(
    double CrossEntropyBits,
    float[] SymbolCostsBits,
    float[] GradientI,
    float[] GradientQ,
    double[] AlphabetGradient
)
{
    public static ReceiverLoss OfNetwork(
        NetworkShape shape,
        ReadOnlySpan<float> weights,
        NetworkSamples samples,
        bool withSampleGradient,
        Span<float> weightGradient = default
    )
    {
        int gradients = withSampleGradient ? samples.Length : 0;
        float[] costs = new float[samples.Length],
            gradientI = new float[gradients],
            gradientQ = new float[gradients];
        var outputs = new NetworkOutputs
        {
            LossBits = costs,
            GradientI = gradientI,
            GradientQ = gradientQ,
            WeightGradient = weightGradient,
        };
        double totalBits = NetworkKernel.Run(shape, weights, samples.Symbols, samples.I, samples.Q, outputs);
        return new ReceiverLoss(totalBits / samples.Length, costs, gradientI, gradientQ, new double[2 * shape.Order]);
    }

    public static ReceiverLoss OfGaussian(Constellation constellation, NetworkSamples samples)
    {
        double variance = Math.Max(
            NetworkStart.SmallestVariance,
            GaussianReceiver.NoiseVariance(constellation, samples.Symbols, new ReceivedFrame(samples.I, samples.Q))
        );
        float[] costs = new float[samples.Length],
            gradientI = new float[samples.Length],
            gradientQ = new float[samples.Length];
        double[] gradient = new double[2 * constellation.Order];
        double perVariance = LikelihoodGradient.Add(
            constellation.Points,
            samples.Symbols,
            new PointSet(samples.I, samples.Q),
            variance,
            costs,
            gradient,
            gradientI,
            gradientQ
        );

        // That gradient moves each sample with its point. Without the samples' share, the alphabet's is left.
        double totalBits = 0;
        for (int n = 0; n < samples.Length; n++)
        {
            totalBits += costs[n];
            gradient[2 * samples.Symbols[n]] -= gradientI[n];
            gradient[(2 * samples.Symbols[n]) + 1] -= gradientQ[n];
        }

        var loss = new ReceiverLoss(totalBits / samples.Length, costs, gradientI, gradientQ, gradient);
        if (variance > NetworkStart.SmallestVariance)
        {
            loss.AddPullOnVariance(constellation, samples, (float)(perVariance / samples.Length));
        }

        return loss;
    }

    private void AddPullOnVariance(Constellation constellation, NetworkSamples samples, float perSquaredError)
    {
        ReadOnlySpan<float> pointsI = constellation.I,
            pointsQ = constellation.Q;
        for (int n = 0; n < samples.Length; n++)
        {
            int symbol = samples.Symbols[n];
            float errorI = samples.I[n] - pointsI[symbol],
                errorQ = samples.Q[n] - pointsQ[symbol];
            SymbolCostsBits[n] += perSquaredError * ((errorI * errorI) + (errorQ * errorQ));
            AlphabetGradient[2 * symbol] -= 2 * perSquaredError * errorI;
            AlphabetGradient[(2 * symbol) + 1] -= 2 * perSquaredError * errorQ;
            GradientI[n] += 2 * perSquaredError * errorI;
            GradientQ[n] += 2 * perSquaredError * errorQ;
        }
    }
}

namespace LabCkf;

/// <summary>A receiver's cross-entropy on some samples, and how it depends on them.</summary>
/// <param name="CrossEntropyBits">The mean over the samples.</param>
/// <param name="SymbolCostsBits">What each sample adds to the summed loss, its pull on a shared σ² included.</param>
/// <param name="GradientI">The gradient of the summed loss with respect to each sample's I; empty unless asked for.</param>
/// <param name="AlphabetGradient">The same with respect to the receiver's own copy of i₀, q₀, i₁, q₁ …; zero for a network, which has none.</param>
internal sealed record ReceiverLoss(double CrossEntropyBits, float[] SymbolCostsBits, float[] GradientI, float[] GradientQ, double[] AlphabetGradient)
{
    public static ReceiverLoss OfNetwork(NetworkShape shape, ReadOnlySpan<float> weights, NetworkSamples samples, bool withSampleGradient, Span<float> weightGradient = default)
    {
        int gradients = withSampleGradient ? samples.Length : 0;
        float[] costs = new float[samples.Length], gradientI = new float[gradients], gradientQ = new float[gradients];
        var outputs = new NetworkOutputs { LossBits = costs, GradientI = gradientI, GradientQ = gradientQ, WeightGradient = weightGradient };
        double totalBits = NetworkKernel.Run(shape, weights, samples.Symbols, samples.I, samples.Q, outputs);
        return new ReceiverLoss(totalBits / samples.Length, costs, gradientI, gradientQ, new double[2 * shape.Order]);
    }

    /// <summary>The Gaussian receiver is a network of four units whose weights follow from the points and σ², so the chain rule does the rest.</summary>
    public static ReceiverLoss OfGaussian(Constellation constellation, NetworkSamples samples, bool withSampleGradient)
    {
        var shape = new NetworkShape(constellation.Order, NetworkStart.LinearUnits);
        ReadOnlySpan<double> points = constellation.Coordinates;
        double variance = Math.Max(NetworkStart.SmallestVariance, GaussianReceiver.NoiseVariance(constellation, samples.Symbols, new ReceivedFrame(samples.I, samples.Q)));
        float[] weightGradient = new float[shape.WeightCount];
        ReceiverLoss loss = OfNetwork(shape, NetworkStart.Gaussian(shape, points, variance), samples, withSampleGradient, weightGradient);

        // A logit is (2·y·x − x·x)/σ², one axis at a time.
        double perPrecision = 0;
        for (int coordinate = 0; coordinate < points.Length; coordinate++)
        {
            int positiveUnit = shape.OutputWeights + (2 * coordinate);
            double perSlope = (weightGradient[positiveUnit] - weightGradient[positiveUnit + 1]) / (1 + NetworkShape.LeakSlope);
            double perBias = weightGradient[shape.OutputBiases + (coordinate / 2)];
            loss.AlphabetGradient[coordinate] = 2 * (perSlope - (points[coordinate] * perBias)) / variance;
            perPrecision += points[coordinate] * ((2 * perSlope) - (points[coordinate] * perBias));
        }

        if (variance > NetworkStart.SmallestVariance)
        {
            loss.AddPullOnVariance(constellation, samples, (float)(-perPrecision / (variance * variance) / samples.Length));
        }

        return loss;
    }

    private void AddPullOnVariance(Constellation constellation, NetworkSamples samples, float perSquaredError)
    {
        ReadOnlySpan<float> pointsI = constellation.I, pointsQ = constellation.Q;
        for (int n = 0; n < samples.Length; n++)
        {
            int symbol = samples.Symbols[n];
            float errorI = samples.I[n] - pointsI[symbol], errorQ = samples.Q[n] - pointsQ[symbol];
            SymbolCostsBits[n] += perSquaredError * ((errorI * errorI) + (errorQ * errorQ));
            AlphabetGradient[2 * symbol] -= 2 * perSquaredError * errorI;
            AlphabetGradient[(2 * symbol) + 1] -= 2 * perSquaredError * errorQ;
            if (GradientI.Length > 0)
            {
                GradientI[n] += 2 * perSquaredError * errorI;
                GradientQ[n] += 2 * perSquaredError * errorQ;
            }
        }
    }
}

namespace LabCkf;

/// <summary>
/// The coordinates in which Adam steps, chosen so that a unit step moves each point's logit by about 1 near that point.
/// </summary>
/// <remarks>
/// A logit matters only around its own cluster, where the hidden units are nearly constant and so act as extra biases.
/// Measuring each activation from its value at the cluster's centre removes that coupling, which otherwise stalls Adam.
/// </remarks>
internal sealed class NetworkStepScales
{
    private readonly NetworkShape _shape;
    private readonly double[] _centreActivations;
    private readonly double[] _hiddenScales;
    private readonly double _outputScale;

    public NetworkStepScales(
        NetworkShape shape,
        ReadOnlySpan<float> weights,
        ReadOnlySpan<double> centres,
        double variance
    )
    {
        _shape = shape;
        _outputScale = 1 / Math.Clamp(Math.Sqrt(variance), 0.03, 0.2);
        _centreActivations = new double[shape.Order * shape.Hidden];
        _hiddenScales = new double[shape.Hidden];
        for (int unit = 0; unit < shape.Hidden; unit++)
        {
            double squares = 0;
            for (int point = 0; point < shape.Order; point++)
            {
                double sum =
                    (weights[2 * unit] * centres[2 * point])
                    + (weights[(2 * unit) + 1] * centres[(2 * point) + 1])
                    + weights[shape.HiddenBiases + unit];
                _centreActivations[(point * shape.Hidden) + unit] = Math.Max(sum, NetworkShape.LeakSlope * sum);
                double weight = weights[shape.OutputWeights + (point * shape.Hidden) + unit];
                squares += weight * weight;
            }

            // The more the logits lean on a unit, the less it may move.
            _hiddenScales[unit] = 1 / (_outputScale + Math.Sqrt(squares / shape.Order));
        }
    }

    /// <summary>
    /// Turns a gradient with respect to the weights into one in these coordinates, up to each one's scale.
    /// </summary>
    public void Centre(Span<double> gradient)
    {
        for (int point = 0, at = 0; point < _shape.Order; point++)
        {
            double biasGradient = gradient[_shape.OutputBiases + point];
            for (int unit = 0; unit < _shape.Hidden; unit++, at++)
            {
                gradient[_shape.OutputWeights + at] -= _centreActivations[at] * biasGradient;
            }
        }
    }

    public void Descend(Span<float> weights, ReadOnlySpan<double> direction, double rate)
    {
        for (int weight = 0; weight < _shape.OutputWeights; weight++)
        {
            int unit = weight < _shape.HiddenBiases ? weight / 2 : weight - _shape.HiddenBiases;
            weights[weight] -= (float)(rate * _hiddenScales[unit] * direction[weight]);
        }

        for (int point = 0, at = 0; point < _shape.Order; point++)
        {
            double biasStep = rate * direction[_shape.OutputBiases + point];
            for (int unit = 0; unit < _shape.Hidden; unit++, at++)
            {
                double step = rate * _outputScale * direction[_shape.OutputWeights + at];
                weights[_shape.OutputWeights + at] -= (float)step;
                biasStep -= _centreActivations[at] * step;
            }

            weights[_shape.OutputBiases + point] -= (float)biasStep;
        }
    }
}

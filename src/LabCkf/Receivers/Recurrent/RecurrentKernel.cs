using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// Writes the gradient of a summed loss against each equalised sample's I and Q, into spans that start at zero.
/// </summary>
internal delegate void OutputGradient(ReceivedFrame equalised, Span<float> gradientI, Span<float> gradientQ);

/// <summary>The recurrent equaliser's forward and backward pass over one stretch of samples, on one thread.</summary>
/// <remarks>
/// <code>
/// z[n] = W·y[n] + C·s[n − 1] + C′·s′[n + 1]
/// s[n] = tanh(A·s[n − 1] + B·y[n] + b)      s′[n] = tanh(A′·s′[n + 1] + B′·y[n] + b′)
/// </code>
/// y[n] reaches z[n] only through W, so a fit cannot lower its error by pulling samples onto the points, which would
/// lose information.
/// A layer has too few units to fill 16 lanes, so the runtime's own width is used everywhere.
/// </remarks>
internal static class RecurrentKernel
{
    public static ReceivedFrame Equalise(RecurrentShape shape, ReadOnlySpan<float> weights, ReceivedFrame received) =>
        Forward<LanesNative>(shape, weights, received.I, received.Q, remember: false).Output;

    /// <summary>Adds the loss's gradient with respect to each weight.</summary>
    public static void AddGradient<T>(
        RecurrentShape shape,
        ReadOnlySpan<float> weights,
        ReadOnlySpan<float> i,
        ReadOnlySpan<float> q,
        OutputGradient loss,
        Span<double> gradient
    )
        where T : unmanaged, ILanes<T>
    {
        (ReceivedFrame output, RecurrentLayer<T>[] layers) = Forward<T>(shape, weights, i, q, remember: true);
        float[] gradientI = new float[i.Length],
            gradientQ = new float[i.Length];
        loss(output, gradientI, gradientQ);
        gradient[0] += TensorPrimitives.Dot(gradientI, i);
        gradient[1] += TensorPrimitives.Dot(gradientI, q);
        gradient[2] += TensorPrimitives.Dot(gradientQ, i);
        gradient[3] += TensorPrimitives.Dot(gradientQ, q);
        foreach (RecurrentLayer<T> layer in layers)
        {
            layer.Backward(i, q, gradientI, gradientQ, gradient);
        }
    }

    public static (ReceivedFrame Output, RecurrentLayer<T>[] Layers) Forward<T>(
        RecurrentShape shape,
        ReadOnlySpan<float> weights,
        ReadOnlySpan<float> i,
        ReadOnlySpan<float> q,
        bool remember
    )
        where T : unmanaged, ILanes<T>
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, shape.WeightCount);
        var output = new ReceivedFrame(new float[i.Length], new float[i.Length]);
        TensorPrimitives.Multiply(i, weights[0], output.I);
        TensorPrimitives.MultiplyAdd(q, weights[1], output.I, output.I);
        TensorPrimitives.Multiply(i, weights[2], output.Q);
        TensorPrimitives.MultiplyAdd(q, weights[3], output.Q, output.Q);
        var layers = new RecurrentLayer<T>[RecurrentShape.Layers];
        for (int layer = 0; layer < layers.Length; layer++)
        {
            layers[layer] = new RecurrentLayer<T>(shape, weights, layer, remember ? i.Length : 0);
            layers[layer].Forward(i, q, output.I, output.Q);
        }

        return (output, layers);
    }

    /// <summary>The definition of the forward pass.</summary>
    public static (double I, double Q)[] EqualiseReference(
        RecurrentShape shape,
        double[] weights,
        ReceivedFrame received
    )
    {
        (double I, double Q)[] output =
        [
            .. received.I.Zip(received.Q, (i, q) =>
                ((weights[0] * i) + (weights[1] * q), (weights[2] * i) + (weights[3] * q))
            ),
        ];
        for (int layer = 0; layer < RecurrentShape.Layers; layer++)
        {
            double Weight(int row, int unit) => weights[shape.Index(layer, row, unit)];
            double[] state = new double[shape.Units];
            for (int step = 0; step < output.Length; step++)
            {
                int n = layer == 0 ? step : output.Length - 1 - step;
                output[n].I += state.Select((value, unit) => Weight(shape.ReadoutRow, unit) * value).Sum();
                output[n].Q += state.Select((value, unit) => Weight(shape.ReadoutRow + 1, unit) * value).Sum();
                double[] inputs = [.. state, received.I[n], received.Q[n], 1];
                state =
                [
                    .. Enumerable
                        .Range(0, shape.Units)
                        .Select(unit => Math.Tanh(inputs.Select((value, row) => Weight(row, unit) * value).Sum())),
                ];
            }
        }

        return output;
    }
}

using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>The gradients of the Gaussian receiver's summed losses, in bits, against ln p of its prior.</summary>
/// <remarks>They average to zero where the noise is Gaussian, and only there.</remarks>
internal static class PriorGradient
{
    private const double BitsPerNat = 1.4426950408889634;

    // Keeps the posterior of a far outlier's own bits above zero.
    private const float DeepestNats = 40;

    /// <summary>For −log₂q(sent|y): each point's posterior, less 1 at the point sent.</summary>
    public static void Add(
        Constellation constellation,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance,
        Span<double> gradient
    )
    {
        float[] posterior = new float[constellation.Order];
        float[] sum = new float[constellation.Order];
        for (int n = 0; n < sent.Length; n++)
        {
            FindPosterior(constellation, samples.I[n], samples.Q[n], variance, posterior);
            posterior[sent[n]] -= 1;
            TensorPrimitives.Add(sum, posterior, sum);
        }

        AddInBits(sum, gradient);
    }

    /// <summary>For each bit's loss: each point's posterior, less its posterior once that bit is known.</summary>
    public static void AddBitwise(
        Constellation constellation,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance,
        Span<double> gradient
    )
    {
        IReadOnlyList<int> labels = constellation.Labels!;
        int bits = BitOperations.Log2((uint)constellation.Order);
        float[] PointsWith(int bit, int value) => [.. labels.Select(label => ((label >> bit) & 1) == value ? 1f : 0f)];
        float[][][] masks =
        [
            .. Enumerable.Range(0, bits).Select(bit => new[] { PointsWith(bit, 0), PointsWith(bit, 1) }),
        ];
        float[] posterior = new float[constellation.Order];
        float[] factor = new float[constellation.Order];
        float[] sum = new float[constellation.Order];
        for (int n = 0; n < sent.Length; n++)
        {
            FindPosterior(constellation, samples.I[n], samples.Q[n], variance, posterior);
            Array.Fill(factor, bits);
            for (int bit = 0; bit < bits; bit++)
            {
                float[] matching = masks[bit][(labels[sent[n]] >> bit) & 1];
                TensorPrimitives.MultiplyAdd(matching, -1 / TensorPrimitives.Dot(matching, posterior), factor, factor);
            }

            TensorPrimitives.MultiplyAdd(posterior, factor, sum, sum);
        }

        AddInBits(sum, gradient);
    }

    private static void FindPosterior(
        Constellation constellation,
        float i,
        float q,
        double variance,
        Span<float> posterior
    )
    {
        Span<float> across = stackalloc float[posterior.Length];
        TensorPrimitives.Subtract(constellation.I, i, posterior);
        TensorPrimitives.Subtract(constellation.Q, q, across);
        TensorPrimitives.Multiply(posterior, posterior, posterior);
        TensorPrimitives.MultiplyAdd(across, across, posterior, posterior);
        TensorPrimitives.Multiply(posterior, (float)(-1 / variance), posterior);
        if (constellation.Probabilities is not null)
        {
            TensorPrimitives.Subtract(posterior, constellation.Points.SurprisalNats, posterior);
        }

        TensorPrimitives.Subtract(posterior, TensorPrimitives.Max(posterior), posterior);
        TensorPrimitives.Max(posterior, -DeepestNats, posterior);
        TensorPrimitives.SoftMax(posterior, posterior);
    }

    private static void AddInBits(float[] nats, Span<double> gradient)
    {
        for (int point = 0; point < nats.Length; point++)
        {
            gradient[point] += BitsPerNat * nats[point];
        }
    }
}

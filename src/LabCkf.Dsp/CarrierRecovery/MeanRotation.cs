using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>The turn that the Kerr effect gives a whole frame, which any receiver would remove.</summary>
internal static class MeanRotation
{
    /// <returns>Σ z·x*, whose angle was removed.</returns>
    public static Complex Remove(ReadOnlySpan<float> sentI, ReadOnlySpan<float> sentQ, Span<float> i, Span<float> q)
    {
        var correlation = new Complex(
            TensorPrimitives.Dot(i, sentI) + TensorPrimitives.Dot(q, sentQ),
            TensorPrimitives.Dot(q, sentI) - TensorPrimitives.Dot(i, sentQ)
        );
        Apply(-correlation.Phase, i, q);
        return correlation;
    }

    public static void Apply(double angleRad, Span<float> i, Span<float> q)
    {
        float[] rented = ArrayPool<float>.Shared.Rent(i.Length);
        Span<float> angles = rented.AsSpan(0, i.Length);
        angles.Fill((float)angleRad);
        Rotation.Apply(angles, 1 / MathF.Tau, i, q);
        ArrayPool<float>.Shared.Return(rented);
    }
}

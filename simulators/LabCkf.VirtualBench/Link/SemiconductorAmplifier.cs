using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf.VirtualBench;

/// <summary>
/// An amplifier whose gain remembers the last symbols, so that its noise depends on the whole constellation.
/// </summary>
/// <remarks>
/// Agrawal and Olsson's model, for small changes about the mean power P̄: τ·dh/dt = −h − ε·(P/P̄ − 1), and the field is
/// multiplied by exp((1 − jα)·h/2).
/// </remarks>
internal static class SemiconductorAmplifier
{
    /// <param name="y">Null if nothing reaches it. Both polarisations share the gain.</param>
    public static void Amplify(VirtualLinkSettings link, double rateHz, LinkField x, LinkField? y)
    {
        if (link.SoaCompression == 0)
        {
            return;
        }

        LinkField[] fields = y is null ? [x] : [x, y];
        using var buffer = new SampleBuffer(x.Length);
        Span<float> values = buffer.Span;
        values.Clear();
        foreach (LinkField field in fields)
        {
            TensorPrimitives.MultiplyAdd(field.I, field.I, values, values);
            TensorPrimitives.MultiplyAdd(field.Q, field.Q, values, values);
        }

        double meanPower = Math.Max(TensorPrimitives.Average<float>(values), 1e-30);
        double share = 1 - Math.Exp(-1 / (link.SoaRecoveryPs * 1e-12 * rateHz));
        double logGain = 0;
        foreach (ref float value in values)
        {
            logGain += share * ((link.SoaCompression * (1 - (value / meanPower))) - logGain);
            value = (float)(logGain / 2);
        }

        foreach (LinkField field in fields)
        {
            Rotation.Apply(values, (float)(-link.SoaAlpha / Math.Tau), field.I, field.Q);
        }

        TensorPrimitives.Exp(values, values);
        foreach (LinkField field in fields)
        {
            TensorPrimitives.Multiply(field.I, values, field.I);
            TensorPrimitives.Multiply(field.Q, values, field.Q);
        }
    }
}

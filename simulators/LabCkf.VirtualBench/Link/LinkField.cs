using System.Numerics.Tensors;

namespace LabCkf.VirtualBench;

/// <summary>One polarisation's field, in volts at the receiver's outputs. It starts with any content.</summary>
internal sealed class LinkField(int length) : IDisposable
{
    private readonly SampleBuffer _i = new(length),
        _q = new(length);

    public int Length => length;

    public Span<float> I => _i.Span;

    public Span<float> Q => _q.Span;

    public static void Scale(Span<float> samples, double gain, double offset = 0)
    {
        if (gain != 1)
        {
            TensorPrimitives.Multiply(samples, (float)gain, samples);
        }

        if (offset != 0)
        {
            TensorPrimitives.Add(samples, (float)offset, samples);
        }
    }

    public void Clear()
    {
        I.Clear();
        Q.Clear();
    }

    public void Dispose()
    {
        _i.Dispose();
        _q.Dispose();
    }
}

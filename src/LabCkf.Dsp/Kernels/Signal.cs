using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>Complex samples, with the real and imaginary parts in separate arrays.</summary>
internal readonly struct Signal(Memory<float> i, Memory<float> q)
{
    public Span<float> I => i.Span;

    public Span<float> Q => q.Span;

    public int Length => i.Length;

    public Complex this[int index] => new(I[index], Q[index]);

    public Signal Slice(int start, int length) => new(i.Slice(start, length), q.Slice(start, length));

    public void Clear()
    {
        I.Clear();
        Q.Clear();
    }
}

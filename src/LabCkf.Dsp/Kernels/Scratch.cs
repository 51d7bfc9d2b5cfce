using System.Buffers;
using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <summary>Working arrays for one call. They come from the shared pool uncleared, and go back together.</summary>
internal sealed class Scratch : IDisposable
{
    private readonly List<float[]> _rented = [];

    public Memory<float> Floats(int length)
    {
        _rented.Add(ArrayPool<float>.Shared.Rent(length));
        return _rented[^1].AsMemory(0, length);
    }

    public Signal Signal(int length) => new(Floats(length), Floats(length));

    public Signal Copy(Signal source) => source.CopyTo(Signal(source.Length));

    /// <summary>A copy with zeros after it.</summary>
    public Signal Padded(Signal source, int length) => source.CopyTo(Signal(length).Fill(0));

    public Signal Difference(Signal a, Signal b) => Copy(a).Subtract(b);

    public Signal Conjugate(Signal source)
    {
        Signal copy = Signal(source.Length);
        source.I.CopyTo(copy.I);
        TensorPrimitives.Negate(source.Q, copy.Q);
        return copy;
    }

    public void Dispose()
    {
        _rented.ForEach(array => ArrayPool<float>.Shared.Return(array));
        _rented.Clear();
    }
}

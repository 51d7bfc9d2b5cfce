using System.Buffers;

namespace LabCkf.VirtualBench;

/// <summary>Pooled samples, not cleared. A run takes thousands of captures of megabytes each.</summary>
internal readonly struct SampleBuffer(int length) : IDisposable
{
    private readonly float[] _array = ArrayPool<float>.Shared.Rent(length);

    public Span<float> Span => _array.AsSpan(0, length);

    public void Dispose() => ArrayPool<float>.Shared.Return(_array);
}

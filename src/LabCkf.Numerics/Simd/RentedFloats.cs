using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LabCkf.Numerics;

/// <summary>Working memory from the shared pool, not cleared, that starts on a cache line.</summary>
/// <remarks>The collector may move it off the line, which costs only speed.</remarks>
internal readonly struct RentedFloats : IDisposable
{
    private const int LineBytes = 64;

    private readonly float[] _array;
    private readonly int _start;

    public RentedFloats(int length)
    {
        _array = ArrayPool<float>.Shared.Rent(length + (LineBytes / sizeof(float)));
        nint address = Unsafe.ByteOffset(ref Unsafe.NullRef<float>(), ref _array[0]);
        _start = (int)(-address & (LineBytes - 1)) / sizeof(float);
        Length = length;
    }

    public int Length { get; }

    public Span<float> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref _array[_start], Length);
    }

    public ref float this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _array[_start + index];
    }

    public void Dispose() => ArrayPool<float>.Shared.Return(_array);
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LabCkf.Numerics;

/// <summary>Checked loads and stores that cope with a span's ragged end, so that a kernel needs no tail loop.</summary>
internal static class LaneSpans
{
    /// <summary>Lanes past the span's end are zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Load<T>(ReadOnlySpan<float> source, int offset)
        where T : unmanaged, ILanes<T> =>
        source.Length - offset >= T.Count ? T.Load(in source[offset], 0) : LoadTail<T>(source[offset..]);

    /// <summary>Lanes past the span's end are dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store<T>(T value, Span<float> destination, int offset)
        where T : unmanaged, ILanes<T>
    {
        if (destination.Length - offset >= T.Count)
        {
            T.Store(value, ref destination[offset], 0);
        }
        else
        {
            StoreTail(value, destination[offset..]);
        }
    }

    /// <summary>A mask of the first <paramref name="count"/> lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T First<T>(int count)
        where T : unmanaged, ILanes<T> => T.LessThan(T.FromInt32Bits(T.CountingBits(0)), T.Create(count));

    /// <summary>The length rounded up to a whole number of vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WholeVectors<T>(int length)
        where T : unmanaged, ILanes<T> => (length + T.Count - 1) & -T.Count;

    /// <summary>All but one vector of stack memory, moved to where no vector straddles two cache lines.</summary>
    public static Span<T> Aligned<T>(Span<T> stackMemory)
        where T : unmanaged, ILanes<T>
    {
        Span<byte> bytes = MemoryMarshal.AsBytes(stackMemory);
        int size = Unsafe.SizeOf<T>(),
            skip = (int)(-Unsafe.ByteOffset(ref Unsafe.NullRef<byte>(), ref bytes[0]) & (size - 1));
        return MemoryMarshal.Cast<byte, T>(bytes.Slice(skip, bytes.Length - size));
    }

    public static void RequireSameLength(int expected, params ReadOnlySpan<int> lengths)
    {
        if (lengths.ContainsAnyExcept(expected))
        {
            throw new ArgumentException($"Every span must hold {expected} elements.", nameof(lengths));
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static T LoadTail<T>(ReadOnlySpan<float> tail)
        where T : unmanaged, ILanes<T>
    {
        T value = default;
        tail.CopyTo(MemoryMarshal.Cast<T, float>(new Span<T>(ref value)));
        return value;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StoreTail<T>(T value, Span<float> tail)
        where T : unmanaged, ILanes<T> =>
        MemoryMarshal.Cast<T, float>(new Span<T>(ref value))[..tail.Length].CopyTo(tail);
}

using System.Numerics;
using System.Runtime.InteropServices;

namespace LabCkf.Wiring;

/// <summary>By NumPy's names. A complex number is its real part and then its imaginary part.</summary>
internal enum ElementType
{
    Uint16,
    Uint32,
    Float32,
    Float64,
    Complex64,
    Complex128,
}

/// <summary>Numbers as they pass to and from the caller: little-endian, the last index running fastest.</summary>
internal sealed record EngineArray(ElementType Type, int[] Shape, byte[] Bytes)
{
    public const long MostBytes = 1 << 30;

    public bool IsComplex => Type is ElementType.Complex64 or ElementType.Complex128;

    /// <summary>With room for this shape, and nothing in it yet.</summary>
    /// <exception cref="InvalidDataException">No array has such a shape, or it is too large.</exception>
    public static EngineArray Empty(ElementType type, params int[] shape)
    {
        double bytes = shape.Aggregate((double)SizeOf(type), (product, length) => product * length);
        return bytes <= MostBytes && shape.All(length => length >= 0)
            ? new(type, shape, GC.AllocateUninitializedArray<byte>((int)bytes))
            : throw new InvalidDataException("An array has a negative length, or is larger than 1 GiB.");
    }

    public static EngineArray Of<T>(ElementType type, ReadOnlySpan<T> values)
        where T : struct => new(type, [values.Length], MemoryMarshal.AsBytes(values).ToArray());

    public static EngineArray OfNumber(double value) => Of(ElementType.Float64, [value]) with { Shape = [] };

    public static EngineArray OfPoints(IEnumerable<Complex> points) => Of<Complex>(ElementType.Complex128, [.. points]);

    /// <summary>A matrix. The rows are equally long.</summary>
    public static EngineArray OfRows<T>(ElementType type, IReadOnlyList<ReadOnlyMemory<T>> rows)
        where T : struct
    {
        int rowBytes = MemoryMarshal.AsBytes(rows[0].Span).Length;
        EngineArray matrix = Empty(type, rows.Count, rowBytes / SizeOf(type));
        for (int row = 0; row < rows.Count; row++)
        {
            MemoryMarshal.AsBytes(rows[row].Span).CopyTo(matrix.Bytes.AsSpan(row * rowBytes));
        }

        return matrix;
    }

    /// <summary>A vector for one signal, and a row each for several.</summary>
    public static EngineArray OfSamples(params ReceivedFrame[] signals)
    {
        int length = signals[0].Length;
        EngineArray array = Empty(ElementType.Complex64, signals.Length == 1 ? [length] : [signals.Length, length]);
        for (int row = 0; row < signals.Length; row++)
        {
            Span<float> pairs = array.Values<float>().Slice(2 * row * length, 2 * length);
            (float[] i, float[] q) = signals[row];
            for (int n = 0; n < length; n++)
            {
                (pairs[2 * n], pairs[(2 * n) + 1]) = (i[n], q[n]);
            }
        }

        return array;
    }

    public Span<T> Values<T>()
        where T : struct => MemoryMarshal.Cast<byte, T>(Bytes.AsSpan());

    /// <summary>A stretch of a complex64 array, counted through all its rows.</summary>
    public ReceivedFrame Samples(int start, int length)
    {
        ReadOnlySpan<float> pairs = Values<float>().Slice(2 * start, 2 * length);
        float[] i = GC.AllocateUninitializedArray<float>(length),
            q = GC.AllocateUninitializedArray<float>(length);
        for (int n = 0; n < length; n++)
        {
            (i[n], q[n]) = (pairs[2 * n], pairs[(2 * n) + 1]);
        }

        return new ReceivedFrame(i, q);
    }

    private static int SizeOf(ElementType type) =>
        type switch
        {
            ElementType.Uint16 => 2,
            ElementType.Uint32 or ElementType.Float32 => 4,
            ElementType.Float64 or ElementType.Complex64 => 8,
            _ => 16,
        };
}

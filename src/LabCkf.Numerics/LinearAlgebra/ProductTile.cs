using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace LabCkf.Numerics;

/// <summary>
/// The innermost product: six rows by two vectors, which fits the sixteen registers of the smallest processors.
/// </summary>
internal static class ProductTile<T>
    where T : unmanaged, ILanes<T>
{
    public const int Rows = 6;

    public static int Columns => 2 * T.Count;

    /// <summary>Starts to fetch a tile of C, which then arrives while its sums are formed.</summary>
    /// <remarks>A prefetch never faults, so the tile may overhang the matrix and the collector may move it.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch(ref float c, nint stride)
    {
        if (!Sse.IsSupported)
        {
            return;
        }

        float* first = (float*)Unsafe.AsPointer(ref c);
        for (int row = 0; row < Rows; row++, first += stride)
        {
            Sse.Prefetch0(first);
            Sse.Prefetch0(first + Columns - 1);
        }
    }

    /// <summary>
    /// C ← C + scale·A·B, where A holds <see cref="Rows"/> and B <see cref="Columns"/> floats for each step of depth.
    /// Unchecked.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Add(ref float c, nint stride, float scale, ref float a, ref float b, int depth)
    {
        T left0 = default,
            left1 = default,
            left2 = default,
            left3 = default,
            left4 = default,
            left5 = default;
        T right0 = default,
            right1 = default,
            right2 = default,
            right3 = default,
            right4 = default,
            right5 = default;
        ref float end = ref Unsafe.Add(ref a, depth * Rows);
        while (Unsafe.IsAddressLessThan(ref a, ref end))
        {
            T left = T.Load(in b, 0),
                right = T.Load(in b, T.Count);
            T factor = T.Create(a);
            T.AddProduct(ref left0, factor, left);
            T.AddProduct(ref right0, factor, right);
            factor = T.Create(Unsafe.Add(ref a, 1));
            T.AddProduct(ref left1, factor, left);
            T.AddProduct(ref right1, factor, right);
            factor = T.Create(Unsafe.Add(ref a, 2));
            T.AddProduct(ref left2, factor, left);
            T.AddProduct(ref right2, factor, right);
            factor = T.Create(Unsafe.Add(ref a, 3));
            T.AddProduct(ref left3, factor, left);
            T.AddProduct(ref right3, factor, right);
            factor = T.Create(Unsafe.Add(ref a, 4));
            T.AddProduct(ref left4, factor, left);
            T.AddProduct(ref right4, factor, right);
            factor = T.Create(Unsafe.Add(ref a, 5));
            T.AddProduct(ref left5, factor, left);
            T.AddProduct(ref right5, factor, right);
            a = ref Unsafe.Add(ref a, Rows);
            b = ref Unsafe.Add(ref b, 2 * T.Count);
        }

        T scales = T.Create(scale);
        AddRow(ref c, 0, scales, left0, right0);
        AddRow(ref c, stride, scales, left1, right1);
        AddRow(ref c, 2 * stride, scales, left2, right2);
        AddRow(ref c, 3 * stride, scales, left3, right3);
        AddRow(ref c, 4 * stride, scales, left4, right4);
        AddRow(ref c, 5 * stride, scales, left5, right5);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRow(ref float c, nint offset, T scale, T left, T right)
    {
        T.Store(T.MultiplyAdd(scale, left, T.Load(in c, offset)), ref c, offset);
        T.Store(T.MultiplyAdd(scale, right, T.Load(in c, offset + T.Count)), ref c, offset + T.Count);
    }
}

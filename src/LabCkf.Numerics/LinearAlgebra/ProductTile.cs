using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>
/// The innermost product: six rows by two vectors, which fits the sixteen registers of the smallest processors.
/// </summary>
internal static class ProductTile<T>
    where T : unmanaged, ILanes<T>
{
    public const int Rows = 6;

    public static int Columns => 2 * T.Count;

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
        for (; depth > 0; depth--)
        {
            T left = T.Load(in b, 0),
                right = T.Load(in b, T.Count);
            T factor = T.Create(a);
            left0 = T.MultiplyAdd(factor, left, left0);
            right0 = T.MultiplyAdd(factor, right, right0);
            factor = T.Create(Unsafe.Add(ref a, 1));
            left1 = T.MultiplyAdd(factor, left, left1);
            right1 = T.MultiplyAdd(factor, right, right1);
            factor = T.Create(Unsafe.Add(ref a, 2));
            left2 = T.MultiplyAdd(factor, left, left2);
            right2 = T.MultiplyAdd(factor, right, right2);
            factor = T.Create(Unsafe.Add(ref a, 3));
            left3 = T.MultiplyAdd(factor, left, left3);
            right3 = T.MultiplyAdd(factor, right, right3);
            factor = T.Create(Unsafe.Add(ref a, 4));
            left4 = T.MultiplyAdd(factor, left, left4);
            right4 = T.MultiplyAdd(factor, right, right4);
            factor = T.Create(Unsafe.Add(ref a, 5));
            left5 = T.MultiplyAdd(factor, left, left5);
            right5 = T.MultiplyAdd(factor, right, right5);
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

using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>Sums weights by each bit of their labels, in as many steps in all as there are labels.</summary>
internal static class LabelTree
{
    /// <summary>Splits the weights by the lowest label bit, then sums that bit out into the first half.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SumOutLowestBit<T>(Span<T> byLabel, out T zeros, out T ones)
        where T : unmanaged, ILanes<T>
    {
        (zeros, ones) = (default, default);
        ref T first = ref byLabel[0];
        for (nint pair = 0, pairs = byLabel.Length / 2; pair < pairs; pair++)
        {
            T zero = Unsafe.Add(ref first, 2 * pair);
            T one = Unsafe.Add(ref first, (2 * pair) + 1);
            zeros += zero;
            ones += one;
            Unsafe.Add(ref first, pair) = zero + one;
        }
    }
}

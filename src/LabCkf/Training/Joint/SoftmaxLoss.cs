using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>From logits in bits to t = √(cross-entropy in nats), for rows of two vectors.</summary>
/// <remarks>
/// The sent class is kept apart from its rivals, so that a confident symbol's tiny loss keeps its digits under the
/// square root. With the lead of the best rival over the sent class, and total = Σ 2^(rival − best rival), the loss is
/// log₂(1 + total·2^lead).
/// </remarks>
internal static class SoftmaxLoss<T>
    where T : unmanaged, ILanes<T>
{
    public const float Log2E = 1.44269504f;

    /// <summary>The logit of a class that is no rival.</summary>
    public const float Absent = -1e30f;

    // Adding this to a whole number n leaves n + 127, the exponent field of 2ⁿ, in the low bits.
    private const float ExponentShift = 12582912f + 127;

    public static int Width => 2 * T.Count;

    /// <summary>Writes a row of totals, Σ 2^(rival − best) down each column of <paramref name="rivals"/>.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static void Total(ReadOnlySpan<float> rivals, ReadOnlySpan<float> best, Span<float> totals)
    {
        ref float first = ref MemoryMarshal.GetReference(rivals);
        T bestLeft = T.Load(in best[0], 0);
        T bestRight = T.Load(in best[T.Count], 0);
        T left = default;
        T right = default;
        for (nint n = 0; n < rivals.Length; n += Width)
        {
            left = AddPower(left, T.Load(in first, n) - bestLeft);
            right = AddPower(right, T.Load(in first, n + T.Count) - bestRight);
        }

        T.Store(left, ref totals[0], 0);
        T.Store(right, ref totals[T.Count], 0);
    }

    /// <summary>Replaces each lead by t. The spans hold whole vectors.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static void TakeRoots(Span<float> leads, ReadOnlySpan<float> totals)
    {
        for (int n = 0; n < leads.Length; n += T.Count)
        {
            T.Store(Bits(T.Load(in leads[n], 0), T.Load(in totals[n], 0)), ref leads[n], 0);
        }

        // In a loop of its own, because a long chain of operations keeps the processor from overlapping the turns.
        for (int n = 0; n < leads.Length; n += T.Count)
        {
            T.Store(T.Sqrt(T.Load(in leads[n], 0) * T.Create(1 / Log2E)), ref leads[n], 0);
        }
    }

    /// <summary>log₂(2^a + 2^b).</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static T LogSum(T a, T b) => T.Max(a, b) + Bits(-T.Abs(a - b), T.Create(1f));

    /// <summary>log₂(1 + total·2^lead), by its series where adding 1 would round the answer away.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Bits(T lead, T total)
    {
        T one = T.Create(1f);
        T behind = T.LessThan(lead, default);
        T ratio = LaneMath.Exp2(-T.Abs(lead));
        T rivals = total * T.Select(behind, ratio, one);
        T logarithm = LaneMath.Log2(rivals + T.Select(behind, one, ratio));
        T series = T.MultiplyAdd(rivals, T.Create(Log2E / 3), T.Create(-Log2E / 2));
        series = rivals * T.MultiplyAdd(rivals, series, T.Create(Log2E));

        // Compared this way round, a total that is NaN takes the series and stays NaN.
        return T.Max(default, lead) + T.Select(T.LessThan(T.Create(0.02f), rivals), logarithm, series);
    }

    /// <summary>sum + 2^x, for x up to zero.</summary>
    /// <remarks>
    /// The polynomial of <see cref="LaneMath.Exp2"/> in Estrin's order, whose steps wait less for each other.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T AddPower(T sum, T x)
    {
        T whole = T.Round(x);
        T f = x - whole;
        T power = T.ShiftLeft(T.Max(whole, T.Create(-125f)) + T.Create(ExponentShift), 23);
        T f2 = f * f;
        T high = T.MultiplyAdd(T.Create(0.00134004322f), f, T.Create(0.00967217174f));
        T middle = T.MultiplyAdd(T.Create(0.0555032721f), f, T.Create(0.240222281f));
        T low = T.MultiplyAdd(T.Create(0.693147207f), f, T.Create(1f));
        return T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(high, f2, middle), f2, low), power, sum);
    }
}

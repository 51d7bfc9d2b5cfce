using System.Buffers;
using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary><see cref="PhaseSearch"/> for large alphabets, in which a sample meets only the points near it.</summary>
internal static class CellPhaseSearch
{
    // Below these, meeting every point costs less than finding the near ones.
    private const int LeastOrder = 48;
    private const int LeastSymbols = 1024;

    public static bool Pays(int order, int symbols) => order >= LeastOrder && symbols >= LeastSymbols;

    public static void Search(
        PointSet alphabet,
        PointSet samples,
        int testPhases,
        int window,
        Span<float> phaseTurns,
        int sectors
    )
    {
        if (Lanes512.IsSupported)
        {
            Search<Lanes512>(alphabet, samples, testPhases, window, phaseTurns, sectors);
        }
        else
        {
            Search<LanesNative>(alphabet, samples, testPhases, window, phaseTurns, sectors);
        }
    }

    /// <remarks>
    /// The frame is cut into blocks one window long. A window is then the tail of one block and the head of the next,
    /// so nothing is ever subtracted, and neither rounding nor an outlier is carried along the frame.
    /// </remarks>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static void Search<T>(
        PointSet alphabet,
        PointSet samples,
        int testPhases,
        int window,
        Span<float> phaseTurns,
        int sectors = 1
    )
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(samples.Length, phaseTurns.Length);
        int searched = testPhases / sectors;
        int row = (searched + T.Count - 1) / T.Count * T.Count;
        using var turned = new TurnedAlphabet<T>(alphabet, testPhases, row, samples.Length);
        float[] scratch = ArrayPool<float>.Shared.Rent(((2 * window) + 1) * row);
        Span<float> head = scratch.AsSpan(0, row);
        Span<float> tails = scratch.AsSpan(row, window * row);
        Span<float> next = scratch.AsSpan((window + 1) * row, window * row);
        BlockDistances(turned, samples, -(window / 2), row, next);
        for (int start = 0; start < samples.Length; start += window)
        {
            SumTails<T>(next, row, tails);
            BlockDistances(turned, samples, start + window - (window / 2), row, next);

            // The lanes beyond the last test phase must never win.
            head[..searched].Clear();
            head[searched..].Fill(float.PositiveInfinity);
            for (int n = 0; n < Math.Min(window, samples.Length - start); n++)
            {
                int best = BestPhase<T>(tails.Slice(n * row, row), head, next.Slice(n * row, row));
                phaseTurns[start + n] = (float)best / testPhases;
            }
        }

        ArrayPool<float>.Shared.Return(scratch);
    }

    // Rows beyond the frame's ends are zero.
    private static void BlockDistances<T>(
        TurnedAlphabet<T> turned,
        PointSet samples,
        int first,
        int row,
        Span<float> rows
    )
        where T : unmanaged, ILanes<T>
    {
        int lead = Math.Max(0, -first);
        int from = Math.Min(samples.Length, first + lead);
        int count = Math.Min((rows.Length / row) - lead, samples.Length - from);
        rows[..(lead * row)].Clear();
        turned.Distances(samples.Slice(from, count), rows[(lead * row)..]);
        rows[((lead + count) * row)..].Clear();
    }

    /// <summary>Each row of <paramref name="tails"/> becomes the sum of that row and all later ones.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void SumTails<T>(ReadOnlySpan<float> rows, int row, Span<float> tails)
        where T : unmanaged, ILanes<T>
    {
        for (int phase = 0; phase < row; phase += T.Count)
        {
            T sum = default;
            for (nint at = rows.Length - row + phase; at >= 0; at -= row)
            {
                sum += T.Load(in rows[0], at);
                T.Store(sum, ref tails[0], at);
            }
        }
    }

    /// <summary>The first phase with the least tail + head. The head then takes in one more row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int BestPhase<T>(Span<float> tail, Span<float> head, ReadOnlySpan<float> next)
        where T : unmanaged, ILanes<T>
    {
        T least = T.Create(float.MaxValue);
        for (nint phase = 0; phase < head.Length; phase += T.Count)
        {
            T before = T.Load(in head[0], phase);
            T cost = before + T.Load(in tail[0], phase);
            T.Store(cost, ref tail[0], phase);
            T.Store(before + T.Load(in next[0], phase), ref head[0], phase);
            least = T.Min(least, cost);
        }

        least = T.Create(LaneMath.Least(least));
        for (int phase = 0; phase < head.Length; phase += T.Count)
        {
            int lane = (int)uint.TrailingZeroCount(~T.MaskBits(T.LessThan(least, T.Load(in tail[0], phase))));
            if (lane < T.Count)
            {
                return phase + lane;
            }
        }

        return 0;
    }
}

using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LabCkf.Numerics;

/// <summary>A short path through samples, to and fro along strips of the plane.</summary>
internal static class Tour
{
    // In RMS radii. Samples beyond it join the nearest strip.
    private const float Side = 2.8f;

    // A strip is cut so much more finely along than across.
    private const int ColumnsPerStrip = 3;

    /// <param name="places">Receives the samples' indices, in the order of the path.</param>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static void Through<T>(PointSet samples, Span<int> places)
        where T : unmanaged, ILanes<T>
    {
        int strips = 1 + (int)Math.Sqrt(samples.Length / ColumnsPerStrip);
        int columns = ColumnsPerStrip * strips;
        float energy = TensorPrimitives.SumOfSquares(samples.I) + TensorPrimitives.SumOfSquares(samples.Q);
        T perSide = T.Create(1 / (Side * MathF.Sqrt((energy / samples.Length) + 1e-30f)));
        using var cells = new RentedFloats(samples.Length);
        for (int n = 0; n < samples.Length; n += T.Count)
        {
            T strip = Cell(LaneSpans.Load<T>(samples.Q, n) * perSide, strips);
            T signIfOdd = T.ShiftLeft(LaneMath.IndexBits(strip), 31);
            T column = Cell((LaneSpans.Load<T>(samples.I, n) * perSide) ^ signIfOdd, columns);
            LaneSpans.Store(LaneMath.IndexBits(T.MultiplyAdd(strip, T.Create(columns), column)), cells.Span, n);
        }

        Patches.SortByNumber(MemoryMarshal.Cast<float, int>(cells.Span), strips * columns, places);
    }

    /// <summary>Which of so many cells from −½ to ½ holds a place. The first takes any that is not a number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Cell<T>(T place, int cells)
        where T : unmanaged, ILanes<T>
    {
        T cell = T.Round(T.MultiplyAdd(place, T.Create(cells), T.Create((cells - 1) / 2f)));
        return T.Min(cell & T.LessThan(default, cell), T.Create(cells - 1));
    }
}

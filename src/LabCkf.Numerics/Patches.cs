using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LabCkf.Numerics;

/// <summary>Sorts samples into the squares of a grid. Those beyond it join the squares at its edge.</summary>
/// <remarks>
/// A sample with a large error needs far points, and would bring them to its whole square. So such outliers, and
/// samples that are not finite, make a last patch of their own.
/// </remarks>
internal static class Patches
{
    private const int SamplesPerPatch = 100;

    // One Gaussian error in 400 is larger.
    private const float OutlierMeanErrors = 6;

    // In RMS radii.
    private const float GridSide = 2.6f;

    /// <param name="errors">Each sample's squared distance from where it belongs.</param>
    /// <param name="places">Receives the samples' indices, patch by patch.</param>
    /// <returns>Where each patch ends among the places.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[] Sort(
        PointSet samples,
        ReadOnlySpan<float> errors,
        Span<int> places,
        int samplesPerPatch = SamplesPerPatch
    )
    {
        int across = Math.Max(1, (int)Math.Sqrt(samples.Length / samplesPerPatch));
        using var memory = new RentedFloats(samples.Length);
        Locate<LanesNative>(samples, errors, across, memory.Span);
        return SortByNumber(MemoryMarshal.Cast<float, int>(memory.Span), (across * across) + 1, places);
    }

    /// <summary>The same for samples whose patches are known, and numbered from 0 to under the count.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static int[] SortByNumber(ReadOnlySpan<int> patches, int count, Span<int> places)
    {
        // Four at a time, and their numbers first: many processors start no load while a store's address is unknown.
        int[] next = new int[count];
        int fours = patches.Length & -4;
        for (int n = 0; n < fours; n += 4)
        {
            ReadOnlySpan<int> four = patches.Slice(n, 4);
            (int a, int b, int c, int d) = (four[0], four[1], four[2], four[3]);
            next[a]++;
            next[b]++;
            next[c]++;
            next[d]++;
        }

        foreach (int patch in patches[fours..])
        {
            next[patch]++;
        }

        for (int patch = 0, start = 0; patch < next.Length; patch++)
        {
            (next[patch], start) = (start, start + next[patch]);
        }

        for (int n = 0; n < fours; n += 4)
        {
            ReadOnlySpan<int> four = patches.Slice(n, 4);
            (int a, int b, int c, int d) = (four[0], four[1], four[2], four[3]);
            (a, b, c, d) = (next[a]++, next[b]++, next[c]++, next[d]++);
            (places[a], places[b], places[c], places[d]) = (n, n + 1, n + 2, n + 3);
        }

        for (int n = fours; n < patches.Length; n++)
        {
            places[next[patches[n]]++] = n;
        }

        return next;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void Locate<T>(PointSet samples, ReadOnlySpan<float> errors, int across, Span<float> patches)
        where T : unmanaged, ILanes<T>
    {
        float energy = TensorPrimitives.SumOfSquares(samples.I) + TensorPrimitives.SumOfSquares(samples.Q);
        T scale = T.Create(across / (GridSide * MathF.Sqrt((energy / samples.Length) + 1e-30f)));
        T limit = T.Create((OutlierMeanErrors * TensorPrimitives.Sum(errors) / samples.Length) + 1e-30f);
        T middle = T.Create((across - 1) / 2f);
        T last = T.Create(across - 1);
        T width = T.Create(across);
        for (int n = 0; n < samples.Length; n += T.Count)
        {
            T column = T.Round(T.MultiplyAdd(LaneSpans.Load<T>(samples.I, n), scale, middle));
            T row = T.Round(T.MultiplyAdd(LaneSpans.Load<T>(samples.Q, n), scale, middle));
            T patch = T.MultiplyAdd(T.Min(T.Max(row, default), last), width, T.Min(T.Max(column, default), last));
            T isUsual = T.LessThan(LaneSpans.Load<T>(errors, n), limit);
            LaneSpans.Store(LaneMath.IndexBits(T.Select(isUsual, patch, width * width)), patches, n);
        }
    }
}

using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>The rings and spokes of a <see cref="DistanceTable{T}"/>, with triangles between their crossings.</summary>
/// <remarks>
/// Spokes are counted clockwise, as a sample moves when it is turned back. The table has, ring by ring, a row for each
/// spoke of the first test phase, and the same spoke of later test phases follows along that row.
/// </remarks>
/// <param name="Step">Between rings. Ring 0 is the origin.</param>
/// <param name="Rings">The number of the outermost.</param>
internal readonly record struct PolarMesh(float Step, int Rings, int TestPhases, int SpokesPerPhase, int RowStride)
{
    /// <summary>So many samples are located at a time.</summary>
    public const int Batch = 64;

    public const int TriangleFloats = 7 * Batch;

    public int TableLength => (Rings + 1) * SpokesPerPhase * RowStride;

    /// <summary>Writes each sample's <see cref="Triangle"/>.</summary>
    /// <param name="samples">A whole number of vectors, and no more than a batch.</param>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public void Locate<T>(PointSet samples, Span<float> triangles)
        where T : unmanaged, ILanes<T>
    {
        // In two short loops, since the processor cannot overlap the turns of one long one.
        ToPolar<T>(samples, ref triangles[0]);
        ToTriangles<T>(samples.Length, ref triangles[0]);
    }

    /// <summary>Writes the radii in steps, and a batch later the clockwise angles in spokes.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void ToPolar<T>(PointSet samples, ref float polar)
        where T : unmanaged, ILanes<T>
    {
        T stepsPerUnit = T.Create(1 / Step);
        T spokes = T.Create(TestPhases * SpokesPerPhase);
        for (int n = 0; n < samples.Length; n += T.Count)
        {
            T i = T.Load(in samples.I[n], 0);
            T q = T.Load(in samples.Q[n], 0);
            T.Store(T.Sqrt(T.MultiplyAdd(i, i, q * q)) * stepsPerUnit, ref polar, n);
            T.Store(LaneMath.AngleTurns(i, -q) * spokes, ref polar, Batch + n);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void ToTriangles<T>(int count, ref float triangles)
        where T : unmanaged, ILanes<T>
    {
        int spokes = TestPhases * SpokesPerPhase;
        float spokeRad = MathF.Tau / spokes;
        T one = T.Create(1f);
        T half = T.Create(0.5f);
        T edgeTan = SmallTan(T.Create(spokeRad / 2));
        T edgeSecant = T.Sqrt(T.MultiplyAdd(edgeTan, edgeTan, one));
        T acrossPerTan = half / edgeTan;
        T ringStride = T.Create(SpokesPerPhase * RowStride);
        for (int n = 0; n < count; n += T.Count)
        {
            // Seen along the middle between its two spokes, the sample lies in a trapezium between two rings.
            T angle = T.Load(in triangles, Batch + n);
            T spoke = T.Min(T.Round(angle - half), T.Create(spokes - 1));
            T offMiddleRad = (angle - spoke - half) * T.Create(spokeRad);
            T tan = SmallTan(offMiddleRad);
            T along = T.Load(in triangles, n) * SmallCos(offMiddleRad);
            T level = along * edgeSecant;
            T ring = T.Round(level - half);
            T outer = level - ring;
            T sideways = level * T.MultiplyAdd(tan, acrossPerTan, half);

            // The diagonal runs from the inner ring on this spoke to the outer ring on the next.
            T overDiagonal = sideways - ((ring + one) * outer);
            T isInner = T.LessThan(default, overDiagonal);
            T third = T.Abs(overDiagonal) / T.Select(isInner, T.Max(ring, one), ring + one);
            T here = T.MultiplyAdd(ring, ringStride, PlaceInRing(spoke));
            T next = T.MultiplyAdd(ring, ringStride, PlaceInRing(spoke + one));
            T isOutside = T.LessThan(T.Create(Rings - 0.5f), ring);
            T spread = T.MultiplyAdd(along * along, (edgeTan - tan) * (edgeTan + tan), outer * (one - outer));
            T.Store(LaneMath.IndexBits(here) | isOutside, ref triangles, n);
            T.Store(LaneMath.IndexBits(next + ringStride), ref triangles, Batch + n);
            T.Store(LaneMath.IndexBits(T.Select(isInner, next, here + ringStride)), ref triangles, (2 * Batch) + n);
            T.Store(one - outer - (third & isInner), ref triangles, (3 * Batch) + n);
            T.Store(outer - third + (third & isInner), ref triangles, (4 * Batch) + n);
            T.Store(third, ref triangles, (5 * Batch) + n);
            T.Store(spread * T.Create(Step * Step), ref triangles, (6 * Batch) + n);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T PlaceInRing<T>(T spoke)
        where T : unmanaged, ILanes<T>
    {
        T phase = LaneMath.Quotient(spoke, SpokesPerPhase);
        T row = T.MultiplyAdd(phase, T.Create(-SpokesPerPhase), spoke);
        return T.MultiplyAdd(row, T.Create(RowStride), phase);
    }

    // These two are as good as a float up to 0.05 rad.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T SmallTan<T>(T x)
        where T : unmanaged, ILanes<T> =>
        T.MultiplyAdd(x * x * x, T.MultiplyAdd(x * x, T.Create(2f / 15), T.Create(1f / 3)), x);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T SmallCos<T>(T x)
        where T : unmanaged, ILanes<T> =>
        T.MultiplyAdd(x * x, T.MultiplyAdd(x * x, T.Create(1f / 24), T.Create(-0.5f)), T.Create(1f));
}

/// <summary>A sample z as the mean Σ w·v of three crossings of a <see cref="PolarMesh"/>.</summary>
/// <remarks>Its seven values stand a batch apart, so that a vector of samples writes each at once.</remarks>
internal readonly ref struct Triangle
{
    private readonly ref float _first;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Triangle(ref float first) => _first = ref first;

    /// <summary>The sample is beyond the outermost ring, and the other values mean nothing.</summary>
    public bool IsOutside => Row(0) == uint.MaxValue;

    /// <summary>Σ w·|v − z|².</summary>
    public float Spread => Unsafe.Add(ref _first, 6 * PolarMesh.Batch);

    /// <summary>Where in the table a corner's value at test phase 0 stands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Row(int corner) => Unsafe.As<float, uint>(ref Unsafe.Add(ref _first, corner * PolarMesh.Batch));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Weight(int corner) => Unsafe.Add(ref _first, (3 + corner) * PolarMesh.Batch);
}

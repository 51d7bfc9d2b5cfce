using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>Bounds a sample's squared distance to the alphabet from below, at every test phase at once.</summary>
/// <remarks>
/// The distance is tabulated where rings cross spokes. A whole number of spokes lies between two test phases, so one
/// crossing's values at all test phases are one contiguous read. A sample z is a mean Σ w·v of three crossings. The
/// squared distance d² less |z|² is the least of linear functions, and so concave. Hence
/// d²(z) ≥ Σ w·d²(v) − Σ w·|v − z|², with equality where the three have the same nearest point.
/// </remarks>
internal sealed class DistanceTable<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    // Keeps the angle between spokes small enough for short series.
    private const int FewestSpokes = 64;

    // The rings reach no farther than this many RMS radii of the alphabet.
    private const float Extent = 3;
    private const int SamplesSurveyed = 256;

    private readonly NearestPoints<T> _nearest;
    private readonly PolarMesh _mesh;
    private readonly int _rowLength;
    private readonly RentedFloats _table;
    private readonly RentedFloats _triangles = new(PolarMesh.TriangleFloats);

    // exp(−j·2π·n/N) for test phase n.
    private readonly float[] _backI;
    private readonly float[] _backQ;

    /// <param name="rowLength">How many test phases each sample needs, rounded up to whole vectors.</param>
    /// <param name="samples">Those that will come. They decide only how fine and wide a table pays.</param>
    public DistanceTable(NearestPoints<T> nearest, int testPhases, int rowLength, PointSet samples)
    {
        (_nearest, _rowLength) = (nearest, rowLength);
        (_backI, _backQ) = BackTurns(testPhases, 1, Math.Max(testPhases, rowLength));
        float step = Step(nearest, samples.Length);
        int spokesPerPhase = Math.Max(
            (FewestSpokes + testPhases - 1) / testPhases,
            (int)MathF.Round(MathF.Tau * nearest.RmsRadius / (step * testPhases))
        );
        int rings = RingsThatPay(samples, step, (float)spokesPerPhase * testPhases / rowLength);
        _mesh = new PolarMesh(step, rings, testPhases, spokesPerPhase, testPhases + rowLength);
        _table = new RentedFloats(_mesh.TableLength);
        Tabulate();
    }

    /// <summary>The factor that turns a sample back by a test phase.</summary>
    public (float I, float Q) BackTurn(int phase) => (_backI[phase], _backQ[phase]);

    /// <summary>Row n + 1 of <paramref name="sums"/> becomes row n plus the bounds of sample n.</summary>
    /// <param name="samples">A whole number of vectors, of which those that have a row are read.</param>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public void SumBounds(PointSet samples, Span<float> sums)
    {
        int count = (sums.Length / _rowLength) - 1;
        for (int start = 0; start < count; start += PolarMesh.Batch)
        {
            int length = Math.Min(PolarMesh.Batch, count - start);
            PointSet batch = samples.Slice(start, LaneSpans.WholeVectors<T>(length));
            Span<float> rows = sums.Slice(start * _rowLength, (length + 1) * _rowLength);
            _mesh.Locate<T>(batch, _triangles.Span);
            for (int done = Interpolate(rows, 0, length); done < length; done = Interpolate(rows, done + 1, length))
            {
                AddExactly((batch.I[done], batch.Q[done]), rows.Slice(done * _rowLength, 2 * _rowLength));
            }
        }
    }

    public void Dispose()
    {
        _table.Dispose();
        _triangles.Dispose();
    }

    // The table's cost falls with the square of the step, and the slack of its bounds grows with that square.
    private static float Step(NearestPoints<T> nearest, int samples)
    {
        float order = 6 * MathF.Pow(nearest.RmsRadius / nearest.Spacing, 2);
        return nearest.Spacing * Math.Clamp(0.55f * MathF.Pow(order / samples, 0.25f), 0.1f, 0.5f);
    }

    /// <summary>exp(−j·angle) for the first spoke of each test phase, then for the second of each, and so on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float[] I, float[] Q) BackTurns(int testPhases, int spokesPerPhase, int count)
    {
        float[] i = new float[LaneSpans.WholeVectors<T>(count)];
        float[] q = new float[i.Length];
        for (int n = 0; n < i.Length; n += T.Count)
        {
            T index = T.FromInt32Bits(T.CountingBits((uint)n));
            T spoke = LaneMath.Quotient(index, testPhases);
            T phase = T.MultiplyAdd(spoke, T.Create(-testPhases), index);
            T turns = T.MultiplyAdd(phase, T.Create(spokesPerPhase), spoke) / T.Create(-testPhases * spokesPerPhase);
            LaneMath.SinCosTurns(turns, out T sin, out T cos);
            T.Store(cos, ref i[n], 0);
            T.Store(sin, ref q[n], 0);
        }

        return (i, q);
    }

    /// <param name="samplesPerRing">So many samples outside the table cost as much as one more ring.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int RingsThatPay(PointSet samples, float step, float samplesPerRing)
    {
        int most = (int)(Extent * _nearest.RmsRadius / step);
        int stride = (samples.Length / SamplesSurveyed) + 1;
        Span<int> counts = stackalloc int[most];
        for (int n = 0; n < samples.Length; n += stride)
        {
            float ring = MathF.Sqrt((samples.I[n] * samples.I[n]) + (samples.Q[n] * samples.Q[n])) / step;
            if (ring < most)
            {
                counts[(int)ring] += stride;
            }
        }

        (int best, float bestSaving, float saving) = (1, 0, 0);
        for (int ring = 0; ring < most; ring++)
        {
            saving += counts[ring] - samplesPerRing;
            (best, bestSaving) = saving > bestSaving ? (ring + 1, saving) : (best, bestSaving);
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tabulate()
    {
        int phases = _mesh.TestPhases;
        (float[] spokesI, float[] spokesQ) = BackTurns(phases, _mesh.SpokesPerPhase, phases * _mesh.SpokesPerPhase);
        using var distances = new RentedFloats(spokesI.Length);
        Span<float> rest = _table.Span;
        for (int ring = 0; ring <= _mesh.Rings; ring++)
        {
            _nearest.SquaredDistances(new PointSet(spokesI, spokesQ), (ring * _mesh.Step, 0), distances.Span);
            for (int spoke = 0; spoke < _mesh.SpokesPerPhase; spoke++)
            {
                // A row goes on round the turn, so that it can be read from any test phase on.
                for (int left = _mesh.RowStride; left > 0; left -= phases)
                {
                    int length = Math.Min(left, phases);
                    distances.Span.Slice(spoke * phases, length).CopyTo(rest);
                    rest = rest[length..];
                }
            }
        }
    }

    /// <returns>How far it came before a sample that lies outside the table.</returns>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private int Interpolate(Span<float> rows, int first, int count)
    {
        ref float table = ref _table[0];
        ref float triangles = ref _triangles[0];
        nint rowLength = _rowLength;
        ref float before = ref rows[first * _rowLength];
        for (int n = first; n < count; n++)
        {
            var triangle = new Triangle(ref Unsafe.Add(ref triangles, n));
            if (triangle.IsOutside)
            {
                return n;
            }

            ref float a = ref Unsafe.Add(ref table, triangle.Row(0));
            ref float b = ref Unsafe.Add(ref table, triangle.Row(1));
            ref float c = ref Unsafe.Add(ref table, triangle.Row(2));
            T weightA = T.Create(triangle.Weight(0));
            T weightB = T.Create(triangle.Weight(1));
            T weightC = T.Create(triangle.Weight(2));
            T minusSpread = -T.Create(triangle.Spread);
            ref float after = ref Unsafe.Add(ref before, rowLength);
            for (nint phase = 0; phase < rowLength; phase += T.Count)
            {
                T bound = T.MultiplyAdd(weightA, T.Load(in a, phase), minusSpread);
                bound = T.MultiplyAdd(weightB, T.Load(in b, phase), bound);
                bound = T.MultiplyAdd(weightC, T.Load(in c, phase), bound);
                T.Store(bound + T.Load(in before, phase), ref after, phase);
            }

            before = ref after;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void AddExactly((float I, float Q) sample, Span<float> twoRows)
    {
        Span<float> after = twoRows[_rowLength..];
        _nearest.SquaredDistances(new PointSet(_backI, _backQ).Slice(0, _rowLength), sample, after);
        for (int phase = 0; phase < _rowLength; phase += T.Count)
        {
            T.Store(T.Load(in twoRows[phase], 0) + T.Load(in after[phase], 0), ref after[phase], 0);
        }
    }
}

using System.Buffers;
using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>Finds a sample's distance to the nearest point at every test phase at once, one phase a lane.</summary>
/// <remarks>
/// Turning a sample by whole test phases only shifts its distances along the lanes, so each is first turned to near
/// the I axis. Square cells cover that wedge. A cell lists, for each turn of the alphabet, every point that is nearest
/// to some place in it, so the result is exact. A cell is filled when the first sample falls into it.
/// </remarks>
internal sealed class TurnedAlphabet<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    // The cells reach this many times as far as the outermost point.
    private const float Extent = 2;

    // Pads the shorter lists of a cell.
    private const float FarAway = 1e15f;

    private readonly int _testPhases;
    private readonly int _rowLength;
    private readonly float _spacing;
    private readonly float _cellSide;
    private readonly int _cellsEachWay;

    // The points, from the innermost outwards.
    private readonly float[] _radii;
    private readonly (float I, float Q)[] _points;

    // Of each test phase, and on to a whole number of vectors.
    private readonly float[] _cos;
    private readonly float[] _sin;

    // A layer holds one point for each turn: all I, then all Q. Each half repeats itself, so that a shifted row fits.
    private readonly int _halfLayer;
    private readonly (int Start, int End)[] _cells;
    private readonly int[] _listed;
    private float[] _layers;
    private int _used;

    /// <param name="rowLength">How many test phases each sample needs, rounded up to whole vectors.</param>
    /// <param name="samples">About how many will come.</param>
    public TurnedAlphabet(PointSet alphabet, int testPhases, int rowLength, int samples)
    {
        (_testPhases, _rowLength, _halfLayer) = (testPhases, rowLength, testPhases + rowLength);
        (_radii, _points) = (new float[alphabet.Length], new (float, float)[alphabet.Length]);
        for (int point = 0; point < alphabet.Length; point++)
        {
            _points[point] = (alphabet.I[point], alphabet.Q[point]);
            _radii[point] = (float)Math.Sqrt(alphabet.SquaredDistance(point, 0, 0));
        }

        Array.Sort(_radii, _points);
        (_cos, _sin) = (new float[testPhases + T.Count], new float[testPhases + T.Count]);
        for (int phase = 0; phase < _cos.Length; phase++)
        {
            (_sin[phase], _cos[phase]) = float.SinCosPi(2f * phase / testPhases);
        }

        _spacing = _radii[^1] * MathF.Sqrt(MathF.PI / alphabet.Length);
        _cellSide = _spacing * CellSpacings(alphabet.Length, samples);
        _cellsEachWay = (int)(Extent * _radii[^1] / _cellSide);
        _cells = ArrayPool<(int, int)>.Shared.Rent(CellsAcross * CellsAcross);
        Array.Clear(_cells);
        _listed = new int[testPhases];
        _layers = ArrayPool<float>.Shared.Rent(512 * _halfLayer);
    }

    private int CellsAcross => (2 * _cellsEachWay) + 1;

    /// <summary>Writes a row for each sample: its squared distance when turned back by test phase 0, 1 …</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public void Distances(PointSet samples, Span<float> rows)
    {
        Span<float> x = stackalloc float[T.Count];
        Span<float> y = stackalloc float[T.Count];
        Span<float> shifts = stackalloc float[T.Count];
        Span<float> cells = stackalloc float[T.Count];
        for (int n = 0; n < samples.Length; n += T.Count)
        {
            Locate(LaneSpans.Load<T>(samples.I, n), LaneSpans.Load<T>(samples.Q, n), x, y, shifts, cells);
            for (int lane = 0; lane < Math.Min(T.Count, samples.Length - n); lane++)
            {
                Span<float> row = rows.Slice((n + lane) * _rowLength, _rowLength);
                int cell = float.ConvertToIntegerNative<int>(cells[lane]);
                if (cell < 0)
                {
                    AmongAllPoints(samples.I[n + lane], samples.Q[n + lane], row);
                    continue;
                }

                if (_cells[cell].End == 0)
                {
                    Fill(cell);
                }

                int shift = float.ConvertToIntegerNative<int>(shifts[lane]);
                AmongListed(T.Create(x[lane]), T.Create(y[lane]), _cells[cell], shift, row);
            }
        }
    }

    public void Dispose()
    {
        ArrayPool<(int, int)>.Shared.Return(_cells);
        ArrayPool<float>.Shared.Return(_layers);
    }

    // Small cells list fewer points, but more of them must be filled, which pays only if many samples share them.
    private static float CellSpacings(int order, int samples) =>
        Math.Clamp(0.65f * MathF.Pow(MathF.Pow(order, 1.5f) / samples, 0.25f), 0.25f, 1);

    // Good to a thousandth of a turn. An error only leads to another cell.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T RoughTurns(T i, T q)
    {
        (T across, T up) = (T.Abs(i), T.Abs(q));
        T gradient = T.Min(across, up) / (T.Max(across, up) + T.Create(1e-20f));
        T turns = gradient * T.MultiplyAdd(gradient, T.Create(-0.0435f), T.Create(0.1685f));
        turns = T.Select(T.LessThan(across, up), T.Create(0.25f) - turns, turns);
        turns = T.Select(T.LessThan(i, default), T.Create(0.5f) - turns, turns);
        return T.Select(T.LessThan(q, default), T.Create(1f) - turns, turns);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T SquaredLength(T i, T q) => T.MultiplyAdd(i, i, q * q);

    /// <summary>Turns samples to near the I axis. A sample beyond the cells, or not finite, gets cell −1.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Locate(T i, T q, Span<float> x, Span<float> y, Span<float> shifts, Span<float> cells)
    {
        T phases = T.Create(_testPhases);
        T steps = T.Round(RoughTurns(i, q) * phases);
        LaneMath.SinCosTurns(steps / phases, out T sin, out T cos);
        T turnedI = T.MultiplyAdd(i, cos, q * sin);
        T turnedQ = (q * cos) - (i * sin);
        T column = T.Round(turnedI * T.Create(1 / _cellSide));
        T row = T.Round(turnedQ * T.Create(1 / _cellSide));
        T edge = T.Create(_cellsEachWay);
        T isInside = T.LessThan(T.Abs(column), edge) & T.LessThan(T.Abs(row), edge);
        T cell = T.MultiplyAdd(row + edge, T.Create(CellsAcross), column + edge);
        T.Store(turnedI, ref x[0], 0);
        T.Store(turnedQ, ref y[0], 0);
        T.Store(phases - steps, ref shifts[0], 0);
        T.Store(T.Select(isInside, cell, T.Create(-1f)), ref cells[0], 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AmongListed(T x, T y, (int Start, int End) cell, int shift, Span<float> row)
    {
        ref float pointsI = ref _layers[shift];
        ref float pointsQ = ref _layers[shift + _halfLayer];
        nint layer = 2 * _halfLayer;
        for (int phase = 0; phase < row.Length; phase += T.Count)
        {
            T nearest = T.Create(float.MaxValue);
            for (nint at = cell.Start + phase; at < cell.End; at += layer)
            {
                nearest = T.Min(nearest, SquaredLength(x - T.Load(in pointsI, at), y - T.Load(in pointsQ, at)));
            }

            T.Store(nearest, ref row[phase], 0);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void AmongAllPoints(float i, float q, Span<float> row)
    {
        for (int phase = 0; phase < row.Length; phase += T.Count)
        {
            (T x, T y) = TurnedBack(i, q, phase);
            T.Store(Nearest(x, y, _points).SquaredDistance, ref row[phase], 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (T I, T Q) TurnedBack(float i, float q, int firstPhase)
    {
        T cos = T.Load(in _cos[firstPhase], 0);
        T sin = T.Load(in _sin[firstPhase], 0);
        return ((T.Create(i) * cos) + (T.Create(q) * sin), (T.Create(q) * cos) - (T.Create(i) * sin));
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static (T SquaredDistance, T I, T Q) Nearest(T x, T y, ReadOnlySpan<(float I, float Q)> points)
    {
        (T least, T nearestI, T nearestQ) = (T.Create(float.MaxValue), default, default);
        foreach ((float i, float q) in points)
        {
            T distance = SquaredLength(x - T.Create(i), y - T.Create(q));
            T isNearer = T.LessThan(distance, least);
            nearestI = T.Select(isNearer, T.Create(i), nearestI);
            nearestQ = T.Select(isNearer, T.Create(q), nearestQ);
            least = T.Min(least, distance);
        }

        return (least, nearestI, nearestQ);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Fill(int cell)
    {
        float i = ((cell % CellsAcross) - _cellsEachWay) * _cellSide;
        float q = ((cell / CellsAcross) - _cellsEachWay) * _cellSide;
        float radius = MathF.Sqrt((i * i) + (q * q));

        // With a little to spare for rounding.
        float diagonal = 1.42f * _cellSide;
        float reach = diagonal + (0.8f * _spacing);
        int start = _used;
        Array.Clear(_listed);
        for (int phase = 0; phase < _testPhases; phase += T.Count)
        {
            // No turn changes a point's radius, so only a ring of the alphabet can be near.
            (T x, T y) = TurnedBack(i, q, phase);
            (T least, T nearestI, T nearestQ) = Nearest(x, y, Ring(radius, reach));
            float needed = MathF.Sqrt(-LaneMath.Least(-least)) + diagonal;
            if (needed > reach)
            {
                (least, nearestI, nearestQ) = Nearest(x, y, Ring(radius, needed));
                reach = MathF.Sqrt(-LaneMath.Least(-least)) + diagonal;
            }

            // A point counts if its border with the one nearest to the centre passes within half a diagonal.
            uint realLanes = T.MaskBits(LaneSpans.First<T>(_testPhases - phase));
            foreach ((float I, float Q) point in Ring(radius, Math.Min(needed, reach)))
            {
                (T pointI, T pointQ) = (T.Create(point.I), T.Create(point.Q));
                T excess = SquaredLength(x - pointI, y - pointQ) - least;
                T limit = SquaredLength(nearestI - pointI, nearestQ - pointQ) * T.Create(diagonal * diagonal);
                uint lanes = realLanes & ~T.MaskBits(T.LessThan(limit, excess * excess));
                for (; lanes != 0; lanes &= lanes - 1)
                {
                    List(start, phase + (int)uint.TrailingZeroCount(lanes), point);
                }
            }
        }

        _cells[cell] = (start, _used);
    }

    private ReadOnlySpan<(float I, float Q)> Ring(float radius, float reach) =>
        _points.AsSpan(CountInside(radius - reach)..CountInside(radius + reach));

    private int CountInside(float radius)
    {
        int found = _radii.AsSpan().BinarySearch(radius);
        return found < 0 ? ~found : found;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void List(int cellStart, int phase, (float I, float Q) point)
    {
        int layer = cellStart + (_listed[phase]++ * 2 * _halfLayer);
        if (layer == _used)
        {
            AddLayer();
        }

        float turnedI = (point.I * _cos[phase]) - (point.Q * _sin[phase]);
        float turnedQ = (point.I * _sin[phase]) + (point.Q * _cos[phase]);
        for (int at = layer + phase; at < layer + _halfLayer; at += _testPhases)
        {
            (_layers[at], _layers[at + _halfLayer]) = (turnedI, turnedQ);
        }
    }

    private void AddLayer()
    {
        if (_used + (2 * _halfLayer) > _layers.Length)
        {
            float[] larger = ArrayPool<float>.Shared.Rent(2 * _layers.Length);
            _layers.CopyTo(larger, 0);
            ArrayPool<float>.Shared.Return(_layers);
            _layers = larger;
        }

        _layers.AsSpan(_used, 2 * _halfLayer).Fill(FarAway);
        _used += 2 * _halfLayer;
    }
}

using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary><see cref="PhaseSearch"/> that takes exact distances only at the few test phases that might win.</summary>
/// <remarks>
/// The frame is cut into blocks one window long, so a window is the tail of one block and the head of the next. A
/// <see cref="DistanceTable{T}"/> bounds every window's cost from below. While some phase's bound is under the least
/// exact cost known, the phase with the least bound is settled: its exact costs are found for the rest of the block.
/// </remarks>
internal sealed class BoundedPhaseSearch<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    // Twice the most that one addition rounds by, as a share of its sum.
    private const float Rounding = 1.2e-7f;

    private readonly int _testPhases;
    private readonly int _searched;
    private readonly int _rowLength;
    private readonly int _window;
    private readonly NearestPoints<T> _nearest;
    private readonly DistanceTable<T> _table;
    private SearchBlock<T> _tail;
    private SearchBlock<T> _head;

    // For each test phase, the bound of the block's first window. It is infinite once the phase is settled.
    private readonly RentedFloats _firstBounds;

    // For each of the block's windows.
    private readonly RentedFloats _bestCosts;
    private readonly RentedFloats _bestTurns;
    private readonly RentedFloats _tailCosts;
    private readonly RentedFloats _headCosts;

    private BoundedPhaseSearch(PointSet alphabet, PointSet samples, int testPhases, int window, int sectors)
    {
        (_testPhases, _searched, _window) = (testPhases, testPhases / sectors, window);
        _rowLength = LaneSpans.WholeVectors<T>(_searched);
        _nearest = new NearestPoints<T>(alphabet);
        _table = new DistanceTable<T>(_nearest, testPhases, _rowLength, samples);
        _tail = new SearchBlock<T>(_nearest, _table, window, _rowLength);
        _head = new SearchBlock<T>(_nearest, _table, window, _rowLength);
        _firstBounds = new RentedFloats(_rowLength);
        int padded = LaneSpans.WholeVectors<T>(window);
        (_bestCosts, _bestTurns) = (new RentedFloats(padded), new RentedFloats(padded));
        (_tailCosts, _headCosts) = (new RentedFloats(padded), new RentedFloats(padded));
        _tailCosts.Span.Clear();
        _headCosts.Span.Clear();
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static void Search(
        PointSet alphabet,
        PointSet samples,
        int testPhases,
        int window,
        Span<float> phaseTurns,
        int sectors = 1
    )
    {
        LaneSpans.RequireSameLength(samples.Length, phaseTurns.Length);
        using var search = new BoundedPhaseSearch<T>(alphabet, samples, testPhases, window, sectors);
        search._head.Take(samples, -(window / 2));
        for (int start = 0; start < samples.Length; start += window)
        {
            (search._tail, search._head) = (search._head, search._tail);
            search._head.Take(samples, start + window - (window / 2));
            search.SearchBlock(phaseTurns.Slice(start, Math.Min(window, samples.Length - start)));
        }
    }

    public void Dispose()
    {
        _nearest.Dispose();
        _table.Dispose();
        _tail.Dispose();
        _head.Dispose();
        _firstBounds.Dispose();
        _bestCosts.Dispose();
        _bestTurns.Dispose();
        _tailCosts.Dispose();
        _headCosts.Dispose();
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void SearchBlock(Span<float> phaseTurns)
    {
        // Later bounds are differences of running sums, so room is left for all that those can have rounded by.
        ReadOnlySpan<float> totals = _tail.BoundSums[(_window * _rowLength)..];
        for (int phase = 0; phase < _rowLength; phase += T.Count)
        {
            T total = T.Load(in totals[phase], 0);
            T bound = T.MultiplyAdd(T.Abs(total), T.Create(-Rounding * (_window + 2)), total);
            T isSearched = LaneSpans.First<T>(_searched - phase);
            T.Store(T.Select(isSearched, bound, T.Create(float.PositiveInfinity)), ref _firstBounds[phase], 0);
        }

        for (int n = 0; n < _window; n += T.Count)
        {
            T.Store(T.Create(float.MaxValue), ref _bestCosts[n], 0);
            T.Store(default, ref _bestTurns[n], 0);
        }

        for (int n = FirstOpen(0, phaseTurns.Length); n < phaseTurns.Length; n = FirstOpen(n, phaseTurns.Length))
        {
            Settle(LeastBoundPhase(n), n);
        }

        _bestTurns.Span[..phaseTurns.Length].CopyTo(phaseTurns);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Bounds(in float first, in float tailSums, in float headSums, nint phase) =>
        T.Load(in first, phase) - T.Load(in tailSums, phase) + T.Load(in headSums, phase);

    /// <summary>The first window from <paramref name="first"/> on that a phase not yet settled might win.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private int FirstOpen(int first, int count)
    {
        ref float firstBounds = ref _firstBounds[0];
        ref float bestCosts = ref _bestCosts[0];
        ref float tailSums = ref Unsafe.AsRef(in _tail.BoundSums[first * _rowLength]);
        ref float headSums = ref Unsafe.AsRef(in _head.BoundSums[first * _rowLength]);
        nint rowLength = _rowLength;
        for (int n = first; n < count; n++)
        {
            T least = Bounds(in firstBounds, in tailSums, in headSums, 0);
            for (nint phase = T.Count; phase < rowLength; phase += T.Count)
            {
                least = T.Min(least, Bounds(in firstBounds, in tailSums, in headSums, phase));
            }

            if (T.MaskBits(T.LessThan(least, T.Create(Unsafe.Add(ref bestCosts, n)))) != 0)
            {
                return n;
            }

            tailSums = ref Unsafe.Add(ref tailSums, rowLength);
            headSums = ref Unsafe.Add(ref headSums, rowLength);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private int LeastBoundPhase(int n)
    {
        ref readonly float tailSums = ref _tail.BoundSums[n * _rowLength];
        ref readonly float headSums = ref _head.BoundSums[n * _rowLength];
        T least = T.Create(float.MaxValue);
        T leastPhases = default;
        for (int phase = 0; phase < _rowLength; phase += T.Count)
        {
            T bounds = Bounds(in _firstBounds[0], in tailSums, in headSums, phase);
            T isLess = T.LessThan(bounds, least);
            leastPhases = T.Select(isLess, T.FromInt32Bits(T.CountingBits((uint)phase)), leastPhases);
            least = T.Select(isLess, bounds, least);
        }

        T isAbove = T.LessThan(T.Create(LaneMath.Least(least)), least);
        return (int)LaneMath.Least(T.Select(isAbove, T.Create(float.MaxValue), leastPhases));
    }

    /// <summary>Lets a phase compete with its exact costs, in the windows from <paramref name="first"/> on.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Settle(int phase, int first)
    {
        _firstBounds[phase] = float.PositiveInfinity;
        SumTailsAndHeads(_tail.Distances(phase, first), _head.Distances(phase, 0));
        T turns = T.Create((float)phase / _testPhases);
        ref float tailCosts = ref _tailCosts[0];
        ref float headCosts = ref _headCosts[0];
        ref float bestCosts = ref _bestCosts[0];
        ref float bestTurns = ref _bestTurns[0];
        for (nint n = first & -T.Count; n < _window; n += T.Count)
        {
            T cost = T.Load(in tailCosts, n) + T.Load(in headCosts, n);
            T best = T.Load(in bestCosts, n);
            T.Store(T.Select(T.LessThan(cost, best), turns, T.Load(in bestTurns, n)), ref bestTurns, n);
            T.Store(T.Min(cost, best), ref bestCosts, n);
        }
    }

    // Nothing is subtracted here, so neither rounding nor an outlier is carried beyond its own windows.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void SumTailsAndHeads(ReadOnlySpan<float> tailDistances, ReadOnlySpan<float> headDistances)
    {
        Span<float> tailCosts = _tailCosts.Span[.._window];
        Span<float> headCosts = _headCosts.Span[.._window];
        tailDistances = tailDistances[..tailCosts.Length];
        headDistances = headDistances[..headCosts.Length];
        (float tail, float head) = (0, 0);
        for (int n = 0, back = _window - 1; n < headCosts.Length; n++, back--)
        {
            tail += tailDistances[back];
            tailCosts[back] = tail;
            headCosts[n] = head;
            head += headDistances[n];
        }
    }
}

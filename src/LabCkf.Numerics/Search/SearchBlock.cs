using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>One window's length of samples, with what is known of their distances at each test phase.</summary>
internal sealed class SearchBlock<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private readonly NearestPoints<T> _nearest;
    private readonly DistanceTable<T> _table;

    // The block's length, rounded up to whole vectors.
    private readonly int _padded;
    private readonly RentedFloats _i;
    private readonly RentedFloats _q;
    private readonly RentedFloats _sums;
    private readonly RentedFloats _distances;
    private readonly bool[] _isKnown;

    public SearchBlock(NearestPoints<T> nearest, DistanceTable<T> table, int length, int rowLength)
    {
        (_nearest, _table, _padded) = (nearest, table, LaneSpans.WholeVectors<T>(length));
        (_i, _q) = (new RentedFloats(_padded), new RentedFloats(_padded));
        _sums = new RentedFloats((length + 1) * rowLength);
        _sums.Span[..rowLength].Clear();
        _distances = new RentedFloats(rowLength * _padded);
        _isKnown = new bool[rowLength];
    }

    /// <summary>Row n holds, for each test phase, the sum of the lower bounds of the first n samples.</summary>
    public ReadOnlySpan<float> BoundSums => _sums.Span;

    private PointSet Samples
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_i.Span, _q.Span);
    }

    /// <summary>Takes the samples from <paramref name="first"/> on, which may lie outside the frame.</summary>
    /// <remarks>A sample that is missing or not finite becomes zero, which favours no phase.</remarks>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public void Take(PointSet frame, int first)
    {
        bool isWhole = first >= 0 && first <= frame.Length - _padded;
        PointSet source = isWhole ? frame.Slice(first, _padded) : Pad(frame, first);
        for (int n = 0; n < _padded; n += T.Count)
        {
            T i = T.Load(in source.I[n], 0);
            T q = T.Load(in source.Q[n], 0);
            T isSound = T.LessThan(T.Abs(i) + T.Abs(q), T.Create(NearestPoints<T>.Reach));
            T.Store(i & isSound, ref _i[n], 0);
            T.Store(q & isSound, ref _q[n], 0);
        }

        _isKnown.AsSpan().Clear();
        _table.SumBounds(Samples, _sums.Span);
    }

    /// <summary>The exact squared distances at a test phase.</summary>
    /// <param name="first">Those before it may be given as infinite. It must not fall from call to call.</param>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<float> Distances(int phase, int first)
    {
        Span<float> distances = _distances.Span.Slice(phase * _padded, _padded);
        if (!_isKnown[phase])
        {
            int skipped = first & -T.Count;
            for (int n = 0; n < skipped; n += T.Count)
            {
                T.Store(T.Create(float.PositiveInfinity), ref distances[n], 0);
            }

            PointSet needed = Samples.Slice(skipped, _padded - skipped);
            _nearest.SquaredDistances(needed, _table.BackTurn(phase), distances[skipped..]);
            _isKnown[phase] = true;
        }

        return distances;
    }

    public void Dispose()
    {
        _i.Dispose();
        _q.Dispose();
        _sums.Dispose();
        _distances.Dispose();
    }

    private PointSet Pad(PointSet frame, int first)
    {
        int lead = Math.Max(0, -first);
        int from = Math.Min(frame.Length, first + lead);
        PointSet present = frame.Slice(from, Math.Min(_padded - lead, frame.Length - from));
        _i.Span.Clear();
        _q.Span.Clear();
        present.I.CopyTo(_i.Span[lead..]);
        present.Q.CopyTo(_q.Span[lead..]);
        return Samples;
    }
}

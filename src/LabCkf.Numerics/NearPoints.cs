using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>The part of an alphabet that matters to one patch of samples.</summary>
/// <remarks>A point's cost to a sample is their squared distance plus its handicap, σ² times its surprisal.</remarks>
internal ref struct NearPoints
{
    private readonly PointSet _all;
    private readonly ReadOnlySpan<int> _allLabels;
    private readonly float[] _handicaps;
    private readonly int[] _indices;
    private readonly ushort[] _nearIndices;
    private readonly float[] _i;
    private readonly float[] _q;
    private readonly float[] _surprisal;
    private readonly int[] _labels;
    private int _count;

    /// <param name="labels">May be empty.</param>
    public NearPoints(PointSet alphabet, ReadOnlySpan<int> labels, double variance)
    {
        _all = alphabet;
        _allLabels = labels;
        int order = alphabet.Length;
        _handicaps = new float[order];
        TensorPrimitives.Multiply(alphabet.SurprisalNats, (float)variance, _handicaps);
        (_indices, _nearIndices, _labels) = (new int[order], new ushort[order], new int[labels.Length]);
        (_i, _q, _surprisal) = (new float[order], new float[order], new float[alphabet.SurprisalNats.Length]);
    }

    /// <summary>Of the whole alphabet.</summary>
    public readonly ReadOnlySpan<float> Handicaps => _handicaps;

    /// <summary>Where each of these points stands in the whole alphabet.</summary>
    public readonly ReadOnlySpan<int> Indices => _indices.AsSpan(0, _count);

    /// <summary>Where each point of the whole alphabet stands among these, if it does.</summary>
    public readonly ReadOnlySpan<ushort> NearIndices => _nearIndices;

    public readonly PointSet Alphabet =>
        new(_i.AsSpan(0, _count), _q.AsSpan(0, _count))
        {
            SurprisalNats = _surprisal.AsSpan(0, Math.Min(_count, _surprisal.Length)),
        };

    /// <summary>Without the bits in which all these points agree, since those are never in doubt.</summary>
    public readonly ReadOnlySpan<int> Labels => _labels.AsSpan(0, _count);

    /// <summary>A cost that no sample in the box exceeds at its likeliest point.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public readonly float WorstLeastCost<T>(Box box)
        where T : unmanaged, ILanes<T>
    {
        T least = T.Create(float.MaxValue);
        for (int point = 0; point < _all.Length; point += T.Count)
        {
            T i = LaneSpans.Load<T>(_all.I, point);
            T q = LaneSpans.Load<T>(_all.Q, point);
            T farI = T.Max(i - T.Create(box.Left), T.Create(box.Right) - i);
            T farQ = T.Max(q - T.Create(box.Bottom), T.Create(box.Top) - q);
            T cost = T.MultiplyAdd(farI, farI, T.MultiplyAdd(farQ, farQ, LaneSpans.Load<T>(_handicaps, point)));
            least = T.Min(least, T.Select(LaneSpans.First<T>(_all.Length - point), cost, least));
        }

        return LaneMath.Least(least);
    }

    /// <summary>Leaves out the points that cost more than <paramref name="reach"/> all over the box.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public void Choose<T>(Box box, float reach)
        where T : unmanaged, ILanes<T>
    {
        const int PointsPerMask = 64;
        int count = 0;
        for (int start = 0; start < _all.Length; start += PointsPerMask)
        {
            int length = Math.Min(PointsPerMask, _all.Length - start);
            ulong kept = ulong.MaxValue >> (PointsPerMask - length);
            for (int n = 0; n < length; n += T.Count)
            {
                T i = LaneSpans.Load<T>(_all.I, start + n);
                T q = LaneSpans.Load<T>(_all.Q, start + n);
                T gapI = i - T.Min(T.Max(i, T.Create(box.Left)), T.Create(box.Right));
                T gapQ = q - T.Min(T.Max(q, T.Create(box.Bottom)), T.Create(box.Top));
                T cost = T.MultiplyAdd(gapI, gapI, T.MultiplyAdd(gapQ, gapQ, LaneSpans.Load<T>(_handicaps, start + n)));
                kept &= ~((ulong)T.MaskBits(T.LessThan(T.Create(reach), cost)) << n);
            }

            for (; kept != 0; kept &= kept - 1)
            {
                _indices[count++] = start + BitOperations.TrailingZeroCount(kept);
            }
        }

        _count = count;
        Gather();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void DropCommonBits(Span<int> labels)
    {
        (int any, int differing) = (0, 0);
        foreach (int label in labels)
        {
            any |= label;
            differing |= label ^ labels[0];
        }

        for (int bit = BitOperations.Log2((uint)any); bit >= 0; bit--)
        {
            int below = (1 << bit) - 1;
            for (int n = 0; (differing & (1 << bit)) == 0 && n < labels.Length; n++)
            {
                labels[n] = (labels[n] & below) | ((labels[n] >> 1) & ~below);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void Gather()
    {
        ReadOnlySpan<int> indices = Indices;
        for (int near = 0; near < indices.Length; near++)
        {
            int point = indices[near];
            (_nearIndices[point], _i[near], _q[near]) = ((ushort)near, _all.I[point], _all.Q[point]);
        }

        for (int near = 0; _surprisal.Length > 0 && near < indices.Length; near++)
        {
            _surprisal[near] = _all.SurprisalNats[indices[near]];
        }

        if (_labels.Length > 0)
        {
            for (int near = 0; near < indices.Length; near++)
            {
                _labels[near] = _allLabels[indices[near]];
            }

            DropCommonBits(_labels.AsSpan(0, _count));
        }
    }
}

/// <summary>The least and greatest I and Q of some samples.</summary>
internal readonly record struct Box(float Left, float Right, float Bottom, float Top);

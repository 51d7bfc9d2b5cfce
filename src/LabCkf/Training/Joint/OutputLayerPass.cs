using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// t = √(cross-entropy in nats) of each symbol, for the cubature points that move only the output layer.
/// </summary>
/// <remarks>
/// They are nine in ten of the points, and all share the centre's frame, hidden layer and logits. Each lane of a vector
/// is one pair, and each row of two vectors holds the pairs' plus points and then their minus points.
/// </remarks>
internal sealed class OutputLayerPass<T>
    where T : unmanaged, ILanes<T>
{
    private const int PlaneTerms = 3;

    private readonly JointLayout _layout;
    private readonly RegionWalk _walk;

    // All in the order of the walk.
    private readonly ushort[] _symbols;
    private readonly float[] _i;
    private readonly float[] _q;
    private readonly float[] _sent;

    // A row for each group of symbols. Row c of a group's prefixes is log₂ Σ of its first c rivals.
    private readonly Matrix32 _rivals;
    private readonly Matrix32 _prefixes;

    public OutputLayerPass(JointLayout layout, ReadOnlySpan<float> state, ushort[] symbols, ReceivedFrame received)
    {
        (_layout, _walk) = (layout, new RegionWalk(layout, state, received));
        _symbols = [.. _walk.Samples.Select(n => symbols[n])];
        _i = [.. _walk.Samples.Select(n => received.I[n])];
        _q = [.. _walk.Samples.Select(n => received.Q[n])];
        int groups = ((symbols.Length - 1) / Width) + 1;
        _sent = new float[groups * Width];
        _rivals = new Matrix32(groups, layout.Order * Width);
        _prefixes = new Matrix32(groups, layout.Order * Width);
        var network = new JointDecoderPass<T>(layout, state, _symbols, new ReceivedFrame(_i, _q));
        for (int group = 0; group < groups; group++)
        {
            Span<float> rivals = _rivals.Row(group);
            Span<float> prefixes = _prefixes.Row(group);
            network.Rivals(group * Width, _sent.AsSpan(group * Width, Width)).CopyTo(rivals);
            prefixes[..Width].Fill(SoftmaxLoss<T>.Absent);
            for (int n = 0; n + Width < prefixes.Length; n += T.Count)
            {
                T sum = SoftmaxLoss<T>.LogSum(T.Load(in prefixes[n], 0), T.Load(in rivals[n], 0));
                T.Store(sum, ref prefixes[n + Width], 0);
            }
        }
    }

    public static int MostPairs => T.Count;

    private static int Width => SoftmaxLoss<T>.Width;

    /// <summary>The points state ± scale·offset, with a row in each matrix for each pair.</summary>
    /// <param name="offsets">Up to <see cref="MostPairs"/>, all zero before <paramref name="firstClass"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(Matrix32 offsets, float scale, int firstClass, Matrix32 plus, Matrix32 minus)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(offsets.Rows, MostPairs);
        int classes = _layout.Order - firstClass;
        using var weights = new RentedFloats(_layout.WeightsPerClass * classes * T.Count);
        using var planes = new RentedFloats(classes * PlaneTerms * T.Count);
        using var rivals = new RentedFloats((classes + 1) * Width);
        using var leads = new RentedFloats(_symbols.Length * Width);
        using var totals = new RentedFloats(_symbols.Length * Width);
        PackByUnit(offsets, scale * SoftmaxLoss<T>.Log2E, firstClass, weights.Span);
        int step = 0;
        foreach (RegionWalk.Region region in _walk.Regions)
        {
            Enter(region, weights.Span, planes.Span);
            for (int end = step + region.SampleCount; step < end; step++)
            {
                int row = _walk.Samples[step] * Width;
                Span<float> best = totals.Span.Slice(row, Width);
                MoveLogits(step, firstClass, planes.Span, rivals.Span, best, leads.Span.Slice(row, Width));
                SoftmaxLoss<T>.Total(rivals.Span, best, totals: best);
            }
        }

        SoftmaxLoss<T>.TakeRoots(leads.Span, totals.Span);
        CopyColumns(leads.Span, plus);
        CopyColumns(leads.Span[T.Count..], minus);
    }

    /// <summary>Brings each class's plane, the change of its logit as a function of I and Q, into a region.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void Enter(RegionWalk.Region region, ReadOnlySpan<float> weights, Span<float> planes)
    {
        if (region.StartsAfresh)
        {
            planes.Clear();
        }

        int floatsPerUnit = planes.Length / PlaneTerms;
        foreach (RegionWalk.Term term in region.Terms)
        {
            (T i, T q, T constant) = (T.Create(term.I), T.Create(term.Q), T.Create(term.Constant));
            ref float own = ref MemoryMarshal.GetReference(weights.Slice(term.Unit * floatsPerUnit, floatsPerUnit));
            ref float plane = ref MemoryMarshal.GetReference(planes);
            for (nint n = 0; n < floatsPerUnit; n += T.Count)
            {
                T weight = T.Load(in own, n);
                T.Store(T.MultiplyAdd(weight, i, T.Load(in plane, 0)), ref plane, 0);
                T.Store(T.MultiplyAdd(weight, q, T.Load(in plane, T.Count)), ref plane, T.Count);
                T.Store(T.MultiplyAdd(weight, constant, T.Load(in plane, 2 * T.Count)), ref plane, 2 * T.Count);
                plane = ref Unsafe.Add(ref plane, PlaneTerms * T.Count);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Height(ref readonly float plane, T i, T q) =>
        T.MultiplyAdd(
            i,
            T.Load(in plane, 0),
            T.MultiplyAdd(q, T.Load(in plane, T.Count), T.Load(in plane, 2 * T.Count))
        );

    // A band of symbols at a time, which stays in the first-level cache.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void CopyColumns(ReadOnlySpan<float> rows, Matrix32 target)
    {
        const int Band = 128;
        for (int first = 0; first < target.Columns; first += Band)
        {
            for (int pair = 0; pair < target.Rows; pair++)
            {
                Span<float> to = target.Row(pair).Slice(first, Math.Min(Band, target.Columns - first));
                for (int n = 0, from = (first * Width) + pair; n < to.Length; n++, from += Width)
                {
                    to[n] = rows[from];
                }
            }
        }
    }

    /// <summary>A vector of the pairs' offsets for each unit, and within it for each class.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PackByUnit(Matrix32 offsets, float scale, int firstClass, Span<float> weights)
    {
        (int classes, int units) = (_layout.Order - firstClass, _layout.WeightsPerClass);
        weights.Clear();
        for (int moved = 0; moved < classes; moved++)
        {
            int first = _layout.OutputStart + ((firstClass + moved) * units);
            for (int pair = 0; pair < offsets.Rows; pair++)
            {
                ReadOnlySpan<float> own = offsets.Row(pair).Slice(first, units);
                for (int unit = 0; unit < own.Length; unit++)
                {
                    weights[(((unit * classes) + moved) * T.Count) + pair] = scale * own[unit];
                }
            }
        }
    }

    /// <summary>One symbol's rivals at each point, the best of them, and its lead over the sent class.</summary>
    /// <param name="rivals">A row for all the classes that do not move, then a row for each that does.</param>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void MoveLogits(
        int step,
        int firstClass,
        ReadOnlySpan<float> planes,
        Span<float> rivals,
        Span<float> best,
        Span<float> leads
    )
    {
        (int group, int column) = (step / Width, (firstClass * Width) + (step % Width));
        (T i, T q) = (T.Create(_i[step]), T.Create(_q[step]));
        T bestPlus = T.Create(_prefixes[group, column]);
        T bestMinus = bestPlus;
        ref float centre = ref _rivals[group, column];
        ref float plane = ref MemoryMarshal.GetReference(planes);
        ref float to = ref rivals[0];
        T.Store(bestPlus, ref to, 0);
        T.Store(bestMinus, ref to, T.Count);
        for (nint n = Width; n < rivals.Length; n += Width)
        {
            T change = Height(in plane, i, q);
            T logit = T.Create(Unsafe.Add(ref centre, n - Width));
            T plus = logit + change;
            T minus = logit - change;
            T.Store(plus, ref to, n);
            T.Store(minus, ref to, n + T.Count);
            bestPlus = T.Max(bestPlus, plus);
            bestMinus = T.Max(bestMinus, minus);
            plane = ref Unsafe.Add(ref plane, PlaneTerms * T.Count);
        }

        int sentPlane = _symbols[step] - firstClass;
        T sent = T.Create(_sent[step]);
        T sentChange = sentPlane < 0 ? default : Height(in planes[sentPlane * PlaneTerms * T.Count], i, q);
        T.Store(bestPlus, ref best[0], 0);
        T.Store(bestMinus, ref best[T.Count], 0);
        T.Store(bestPlus - (sent + sentChange), ref leads[0], 0);
        T.Store(bestMinus - (sent - sentChange), ref leads[T.Count], 0);
    }
}

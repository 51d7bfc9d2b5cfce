using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>t = √(cross-entropy in nats) of each symbol of a frame, for the network in a joint state.</summary>
/// <remarks>
/// Symbols go through in groups one product tile wide, and logits are in bits. The sent class is kept apart from its
/// rivals, so the loss is softplus(log Σ rivals − sent) and a confident symbol's tiny loss keeps its digits under the
/// square root.
/// An instance keeps one frame's activations, which cubature points in the output layer share.
/// </remarks>
internal sealed class JointDecoderPass<T>
    where T : unmanaged, ILanes<T>
{
    private const float Log2E = 1.44269504f;
    private const float Absent = -1e30f;
    private const int TileRows = ProductTile<T>.Rows;

    private readonly JointLayout _layout;
    private readonly ushort[] _symbols;

    // A row for each group of symbols. Row c of a group's prefixes is log₂ Σ of its first c rivals.
    private readonly Matrix32 _hidden,
        _rivals,
        _prefixes,
        _sent;

    public JointDecoderPass(JointLayout layout, ReadOnlySpan<float> state, ushort[] symbols, ReceivedFrame received)
    {
        (_layout, _symbols) = (layout, symbols);
        int groups = ((symbols.Length - 1) / Width) + 1;
        _hidden = new Matrix32(groups, layout.WeightsPerClass * Width);
        _rivals = new Matrix32(groups, (layout.Order + TileRows) * Width);
        _prefixes = new Matrix32(groups, layout.Order * Width);
        _sent = new Matrix32(groups, Width);
        float[] panels = PackClasses(layout, state, 0);
        for (int group = 0; group < groups; group++)
        {
            Span<float> rivals = _rivals.Row(group),
                prefixes = _prefixes.Row(group);
            Activate(layout, state, received, group * Width, _hidden.Row(group));
            Logits(layout, panels, _hidden.Row(group), rivals);
            TakeOutSent(Group(symbols, group * Width), rivals, _sent.Row(group));
            prefixes[..Width].Fill(Absent);
            for (int n = 0; n + Width < prefixes.Length; n += T.Count)
            {
                T before = T.Load(in prefixes[n], 0),
                    next = T.Load(in rivals[n], 0);
                T.Store(T.Max(before, next) + Softplus(-T.Abs(before - next)), ref prefixes[n + Width], 0);
            }
        }
    }

    private static int Width => ProductTile<T>.Columns;

    /// <summary>A whole pass, for a state and a frame that share nothing with others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Measure(
        JointLayout layout,
        ReadOnlySpan<float> state,
        ReadOnlySpan<ushort> symbols,
        ReceivedFrame received,
        Span<float> roots
    )
    {
        float[] panels = PackClasses(layout, state, 0);
        Span<float> hidden = AlignedScratch(layout.WeightsPerClass),
            logits = AlignedScratch(layout.Order + TileRows),
            sent = stackalloc float[Width];
        for (int first = 0; first < symbols.Length; first += Width)
        {
            Activate(layout, state, received, first, hidden);
            Logits(layout, panels, hidden, logits);
            TakeOutSent(Group(symbols, first), logits, sent);
            for (int lane = 0; lane < Width && first + lane < symbols.Length; lane += T.Count)
            {
                T all = LogSum(T.Create(Absent), ref logits[lane], ref logits[lane], 0, layout.Order);
                LaneSpans.Store(RootLoss(all - T.Load(in sent[lane], 0)), roots, first + lane);
            }
        }
    }

    /// <summary>
    /// The points state ± scale·offset, where the offset is zero before <paramref name="firstClass"/>. One product
    /// serves both.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MeasurePair(
        ReadOnlySpan<float> offset,
        float scale,
        int firstClass,
        Span<float> plus,
        Span<float> minus
    )
    {
        int classes = _layout.Order - firstClass;
        float[] panels = PackClasses(_layout, offset, firstClass);
        Span<float> changes = AlignedScratch(classes + TileRows),
            sentChanges = stackalloc float[Width];
        for (int group = 0; group < _hidden.Rows; group++)
        {
            int first = group * Width;
            Logits(_layout, panels, _hidden.Row(group), changes);
            ReadOnlySpan<ushort> symbols = Group(_symbols, first);
            for (int lane = 0; lane < symbols.Length; lane++)
            {
                // Without a branch, which random symbols would make unpredictable.
                int row = symbols[lane] - firstClass,
                    unmoved = row >> 31;
                sentChanges[lane] = BitConverter.Int32BitsToSingle(
                    BitConverter.SingleToInt32Bits(changes[((row & ~unmoved) * Width) + lane]) & ~unmoved
                );
            }

            for (int lane = 0; lane < symbols.Length; lane += T.Count)
            {
                T unchanged = T.Load(in _prefixes[group, (firstClass * Width) + lane], 0);
                T sent = T.Load(in _sent[group, lane], 0),
                    sentChange = T.Create(scale) * T.Load(in sentChanges[lane], 0);
                ref float rivals = ref _rivals[group, (firstClass * Width) + lane];
                LaneSpans.Store(
                    RootLoss(LogSum(unchanged, ref rivals, ref changes[lane], scale, classes) - (sent + sentChange)),
                    plus,
                    first + lane
                );
                LaneSpans.Store(
                    RootLoss(LogSum(unchanged, ref rivals, ref changes[lane], -scale, classes) - (sent - sentChange)),
                    minus,
                    first + lane
                );
            }
        }
    }

    private static ReadOnlySpan<ushort> Group(ReadOnlySpan<ushort> symbols, int first) =>
        symbols.Slice(first, Math.Min(Width, symbols.Length - first));

    private static Span<float> AlignedScratch(int rows) => new Matrix32(1, rows * Width).Row(0);

    private static float[] PackClasses(JointLayout layout, ReadOnlySpan<float> state, int firstClass)
    {
        int classes = layout.Order - firstClass,
            depth = layout.WeightsPerClass;
        float[] panels = new float[(classes + TileRows - 1) / TileRows * TileRows * depth];
        for (int row = 0; row < classes; row++)
        {
            ReadOnlySpan<float> weights = state.Slice(layout.OutputStart + ((firstClass + row) * depth), depth);
            for (
                int unit = 0, to = (row / TileRows * TileRows * depth) + (row % TileRows);
                unit < depth;
                unit++, to += TileRows
            )
            {
                panels[to] = weights[unit];
            }
        }

        return panels;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Activate(
        JointLayout layout,
        ReadOnlySpan<float> state,
        ReceivedFrame received,
        int first,
        Span<float> hidden
    )
    {
        ReadOnlySpan<float> weights = state[layout.HiddenStart..layout.OutputStart];
        for (int lane = 0; lane < Width && first + lane < received.Length; lane += T.Count)
        {
            T i = LaneSpans.Load<T>(received.I, first + lane),
                q = LaneSpans.Load<T>(received.Q, first + lane);
            for (int from = 0, to = lane; from < weights.Length; from += JointLayout.WeightsPerUnit, to += Width)
            {
                T sum = T.MultiplyAdd(
                    i,
                    T.Create(weights[from]),
                    T.MultiplyAdd(q, T.Create(weights[from + 1]), T.Create(weights[from + 2]))
                );
                T.Store(T.Max(sum, sum * T.Create(NetworkShape.LeakSlope)), ref hidden[to], 0);
            }
        }

        hidden[(layout.Hidden * Width)..].Fill(1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Logits(JointLayout layout, float[] panels, Span<float> hidden, Span<float> logits)
    {
        int depth = layout.WeightsPerClass;
        for (int row = 0; row * depth < panels.Length; row += TileRows)
        {
            Span<float> tile = logits.Slice(row * Width, TileRows * Width);
            tile.Clear();
            ProductTile<T>.Add(
                ref tile[0],
                Width,
                Log2E,
                ref panels[row * depth],
                ref MemoryMarshal.GetReference(hidden),
                depth
            );
        }
    }

    private static void TakeOutSent(ReadOnlySpan<ushort> symbols, Span<float> logits, Span<float> sent)
    {
        for (int lane = 0; lane < symbols.Length; lane++)
        {
            ref float logit = ref logits[(symbols[lane] * Width) + lane];
            (sent[lane], logit) = (logit, Absent);
        }
    }

    /// <summary>log₂(2^start + Σ 2^(logit + scale·change)), down one column of vectors.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static T LogSum(T start, ref float logits, ref float changes, float scale, int classes)
    {
        T scales = T.Create(scale),
            largest = start;
        nint end = classes * Width;
        for (nint n = 0; n < end; n += Width)
        {
            largest = T.Max(largest, T.MultiplyAdd(scales, T.Load(in changes, n), T.Load(in logits, n)));
        }

        T total = LaneMath.Exp2(start - largest);
        for (nint n = 0; n < end; n += Width)
        {
            total += LaneMath.Exp2(T.MultiplyAdd(scales, T.Load(in changes, n), T.Load(in logits, n)) - largest);
        }

        return largest + LaneMath.Log2(total);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T RootLoss(T rivalsLessSent) => T.Sqrt(Softplus(rivalsLessSent) * T.Create(1 / Log2E));

    /// <summary>log₂(1 + 2^x), by its series where 1 + 2^x would round the answer away.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static T Softplus(T x)
    {
        T small = LaneMath.Exp2(-T.Abs(x));
        T series =
            small
            * T.MultiplyAdd(small, T.MultiplyAdd(small, T.Create(Log2E / 3), T.Create(-Log2E / 2)), T.Create(Log2E));
        return T.Max(x, default)
            + T.Select(T.LessThan(small, T.Create(0.02f)), series, LaneMath.Log2(small + T.Create(1f)));
    }
}

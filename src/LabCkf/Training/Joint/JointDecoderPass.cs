using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>t = √(cross-entropy in nats) of each symbol of a frame, for the network in a joint state.</summary>
/// <remarks>Symbols go through in groups one product tile wide, and logits are in bits.</remarks>
internal readonly ref struct JointDecoderPass<T>
    where T : unmanaged, ILanes<T>
{
    private const int TileRows = ProductTile<T>.Rows;

    private readonly JointLayout _layout;
    private readonly ReadOnlySpan<float> _hiddenWeights;
    private readonly ReadOnlySpan<ushort> _symbols;
    private readonly ReceivedFrame _received;
    private readonly float[] _panels;
    private readonly Span<float> _hidden;
    private readonly Span<float> _logits;

    public JointDecoderPass(
        JointLayout layout,
        ReadOnlySpan<float> state,
        ReadOnlySpan<ushort> symbols,
        ReceivedFrame received
    )
    {
        (_layout, _received) = (layout, received);
        _symbols = symbols;
        _hiddenWeights = state[layout.HiddenStart..layout.OutputStart];
        _panels = PackClasses(layout, state);
        _hidden = AlignedScratch(layout.WeightsPerClass);
        _logits = AlignedScratch(layout.Order + TileRows);
        _hidden[(layout.Hidden * Width)..].Fill(1);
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
        var network = new JointDecoderPass<T>(layout, state, symbols, received);
        int wholeGroups = (symbols.Length + Width - 1) / Width * Width;
        using var leads = new RentedFloats(wholeGroups);
        using var totals = new RentedFloats(wholeGroups);
        float[] sent = new float[Width];
        for (int first = 0; first < symbols.Length; first += Width)
        {
            ReadOnlySpan<float> rivals = network.Rivals(first, sent);
            Span<float> best = totals.Span.Slice(first, Width);
            FindBest(rivals, sent, best, leads.Span.Slice(first, Width));
            SoftmaxLoss<T>.Total(rivals, best, totals: best);
        }

        SoftmaxLoss<T>.TakeRoots(leads.Span, totals.Span);
        leads.Span[..symbols.Length].CopyTo(roots);
    }

    /// <summary>A group's logits, a row for each class, with those of the sent classes taken out.</summary>
    /// <returns>Memory that the next call overwrites.</returns>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<float> Rivals(int firstSymbol, Span<float> sent)
    {
        Activate(firstSymbol);
        _logits.Clear();
        int depth = _layout.WeightsPerClass;
        for (int row = 0; row < _layout.Order; row += TileRows)
        {
            ref float tile = ref _logits[row * Width];
            ProductTile<T>.Add(ref tile, Width, SoftmaxLoss<T>.Log2E, ref _panels[row * depth], ref _hidden[0], depth);
        }

        for (int lane = 0; lane < Math.Min(Width, _symbols.Length - firstSymbol); lane++)
        {
            ref float logit = ref _logits[(_symbols[firstSymbol + lane] * Width) + lane];
            (sent[lane], logit) = (logit, SoftmaxLoss<T>.Absent);
        }

        return _logits[..(_layout.Order * Width)];
    }

    private static Span<float> AlignedScratch(int rows) => new Matrix32(1, rows * Width).Row(0);

    private static float[] PackClasses(JointLayout layout, ReadOnlySpan<float> state)
    {
        int depth = layout.WeightsPerClass;
        float[] panels = new float[(layout.Order + TileRows - 1) / TileRows * TileRows * depth];
        for (int row = 0; row < layout.Order; row++)
        {
            ReadOnlySpan<float> weights = state.Slice(layout.OutputStart + (row * depth), depth);
            int first = (row / TileRows * TileRows * depth) + (row % TileRows);
            for (int unit = 0; unit < depth; unit++)
            {
                panels[first + (unit * TileRows)] = weights[unit];
            }
        }

        return panels;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void FindBest(
        ReadOnlySpan<float> rivals,
        ReadOnlySpan<float> sent,
        Span<float> best,
        Span<float> leads
    )
    {
        ref float first = ref MemoryMarshal.GetReference(rivals);
        T left = T.Create(SoftmaxLoss<T>.Absent);
        T right = left;
        for (nint n = 0; n < rivals.Length; n += Width)
        {
            left = T.Max(left, T.Load(in first, n));
            right = T.Max(right, T.Load(in first, n + T.Count));
        }

        T.Store(left, ref best[0], 0);
        T.Store(right, ref best[T.Count], 0);
        T.Store(left - T.Load(in sent[0], 0), ref leads[0], 0);
        T.Store(right - T.Load(in sent[T.Count], 0), ref leads[T.Count], 0);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Activate(int first)
    {
        ReadOnlySpan<float> weights = _hiddenWeights;
        Span<float> hidden = _hidden;
        for (int lane = 0; lane < Width && first + lane < _received.Length; lane += T.Count)
        {
            T i = LaneSpans.Load<T>(_received.I, first + lane);
            T q = LaneSpans.Load<T>(_received.Q, first + lane);
            for (int from = 0, to = lane; from < weights.Length; from += JointLayout.WeightsPerUnit, to += Width)
            {
                T sum = T.MultiplyAdd(q, T.Create(weights[from + 1]), T.Create(weights[from + 2]));
                sum = T.MultiplyAdd(i, T.Create(weights[from]), sum);
                T.Store(T.Max(sum, sum * T.Create(NetworkShape.LeakSlope)), ref hidden[to], 0);
            }
        }
    }
}

using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>What a pass through the network should give besides its total. A span left empty is not computed.</summary>
internal readonly ref struct NetworkOutputs
{
    /// <summary>Each symbol's cross-entropy.</summary>
    public Span<float> LossBits { get; init; }

    /// <summary>The gradient of the summed cross-entropy, in bits, with respect to each weight.</summary>
    public Span<float> WeightGradient { get; init; }

    /// <summary>The same with respect to each sample's I. Comes with <see cref="GradientQ"/>.</summary>
    public Span<float> GradientI { get; init; }

    public Span<float> GradientQ { get; init; }
}

/// <summary>The network's forward and backward pass, on one thread, a cache-sized block of symbols at a time.</summary>
internal static class NetworkKernel
{
    /// <summary>Returns the cross-entropy summed over the symbols, in bits.</summary>
    public static double Run(
        NetworkShape shape,
        ReadOnlySpan<float> weights,
        ReadOnlySpan<ushort> symbols,
        ReadOnlySpan<float> i,
        ReadOnlySpan<float> q,
        NetworkOutputs outputs = default
    ) =>
        Lanes512.IsSupported
            ? Run<Lanes512>(shape, weights, symbols, i, q, outputs)
            : Run<LanesNative>(shape, weights, symbols, i, q, outputs);

    public static double Run<T>(
        NetworkShape shape,
        ReadOnlySpan<float> weights,
        ReadOnlySpan<ushort> symbols,
        ReadOnlySpan<float> i,
        ReadOnlySpan<float> q,
        NetworkOutputs outputs
    )
        where T : unmanaged, ILanes<T>
    {
        if (
            weights.Length != shape.WeightCount
            || i.Length != symbols.Length
            || q.Length != symbols.Length
            || symbols.ContainsAnyExceptInRange((ushort)0, (ushort)(shape.Order - 1))
        )
        {
            throw new ArgumentException("The weights, symbols and samples do not fit the network.");
        }

        float[] memory = ArrayPool<float>.Shared.Rent(NetworkBlock<T>.MemoryFloats(shape));
        var block = new NetworkBlock<T>(shape, weights, memory);
        outputs.WeightGradient.Clear();
        double totalBits = 0;
        for (int first = 0; first < symbols.Length; first += NetworkBlock<T>.Symbols)
        {
            int count = Math.Min(NetworkBlock<T>.Symbols, symbols.Length - first);
            totalBits += block.Forward(symbols.Slice(first, count), i.Slice(first, count), q.Slice(first, count));
            if (!outputs.LossBits.IsEmpty)
            {
                block.LossBits[..count].CopyTo(outputs.LossBits[first..]);
            }

            if (outputs.WeightGradient.IsEmpty && outputs.GradientI.IsEmpty)
            {
                continue;
            }

            block.Backward(symbols.Slice(first, count));
            if (!outputs.WeightGradient.IsEmpty)
            {
                block.AccumulateWeightGradient();
            }

            if (!outputs.GradientI.IsEmpty)
            {
                block.InputGradient(outputs.GradientI.Slice(first, count), outputs.GradientQ.Slice(first, count));
            }
        }

        if (!outputs.WeightGradient.IsEmpty)
        {
            block.ReadWeightGradient(outputs.WeightGradient);
        }

        ArrayPool<float>.Shared.Return(memory);
        return totalBits;
    }

    /// <summary>The definition of the forward pass: one symbol's cross-entropy in bits.</summary>
    public static double LossBitsReference(
        NetworkShape shape,
        ReadOnlySpan<double> weights,
        int symbol,
        double i,
        double q
    )
    {
        double[] logits = weights.Slice(shape.OutputBiases, shape.Order).ToArray();
        for (int unit = 0; unit < shape.Hidden; unit++)
        {
            double sum = (weights[2 * unit] * i) + (weights[(2 * unit) + 1] * q) + weights[shape.HiddenBiases + unit];
            double activation = sum > 0 ? sum : NetworkShape.LeakSlope * sum;
            for (int point = 0; point < shape.Order; point++)
            {
                logits[point] += weights[shape.OutputWeights + (point * shape.Hidden) + unit] * activation;
            }
        }

        double largest = logits.Max();
        return (Math.Log(logits.Sum(logit => Math.Exp(logit - largest))) + largest - logits[symbol]) / Math.Log(2);
    }

    /// <summary>
    /// c[r][·] += Σₖ a[r·rowStride + k·depthStride]·b[k][·], where b and c have rows of <paramref name="columns"/>, a
    /// multiple of two vectors.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void AddProduct<T>(
        ReadOnlySpan<float> a,
        nint rowStride,
        nint depthStride,
        ReadOnlySpan<float> b,
        Span<float> c,
        nint columns
    )
        where T : unmanaged, ILanes<T>
    {
        nint rows = c.Length / columns,
            depth = b.Length / columns,
            row = 0;
        for (; row + 4 <= rows; row += 4)
        {
            for (nint column = 0; column < columns; column += 2 * T.Count)
            {
                ref float sums = ref Unsafe.Add(ref MemoryMarshal.GetReference(c), (row * columns) + column);
                ref float left = ref Unsafe.Add(ref MemoryMarshal.GetReference(a), row * rowStride);
                ref float right = ref Unsafe.Add(ref MemoryMarshal.GetReference(b), column);
                AddTile<T>(ref left, rowStride, depthStride, ref right, ref sums, columns, depth);
            }
        }

        for (; row < rows; row++)
        {
            for (nint column = 0; column < columns; column += T.Count)
            {
                T sum = T.Load(in c[0], (row * columns) + column);
                for (nint k = 0; k < depth; k++)
                {
                    sum = T.MultiplyAdd(
                        T.Create(a[(int)((row * rowStride) + (k * depthStride))]),
                        T.Load(in b[0], (k * columns) + column),
                        sum
                    );
                }

                T.Store(sum, ref c[0], (row * columns) + column);
            }
        }
    }

    // Four rows by two vectors: eight sums hide the latency of a fused multiply-add and still fit AVX2's sixteen
    // registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AddTile<T>(
        ref float left,
        nint rowStride,
        nint depthStride,
        ref float right,
        ref float sums,
        nint columns,
        nint depth
    )
        where T : unmanaged, ILanes<T>
    {
        T low0 = T.Load(in sums, 0),
            high0 = T.Load(in sums, T.Count);
        T low1 = T.Load(in sums, columns),
            high1 = T.Load(in sums, columns + T.Count);
        T low2 = T.Load(in sums, 2 * columns),
            high2 = T.Load(in sums, (2 * columns) + T.Count);
        T low3 = T.Load(in sums, 3 * columns),
            high3 = T.Load(in sums, (3 * columns) + T.Count);
        nint thirdRow = 3 * rowStride;
        for (nint k = 0, leftAt = 0, rightAt = 0; k < depth; k++, leftAt += depthStride, rightAt += columns)
        {
            ref float factors = ref Unsafe.Add(ref left, leftAt);
            T low = T.Load(in right, rightAt),
                high = T.Load(in right, rightAt + T.Count);
            T factor = T.Create(factors);
            low0 = T.MultiplyAdd(factor, low, low0);
            high0 = T.MultiplyAdd(factor, high, high0);
            factor = T.Create(Unsafe.Add(ref factors, rowStride));
            low1 = T.MultiplyAdd(factor, low, low1);
            high1 = T.MultiplyAdd(factor, high, high1);
            factor = T.Create(Unsafe.Add(ref factors, 2 * rowStride));
            low2 = T.MultiplyAdd(factor, low, low2);
            high2 = T.MultiplyAdd(factor, high, high2);
            factor = T.Create(Unsafe.Add(ref factors, thirdRow));
            low3 = T.MultiplyAdd(factor, low, low3);
            high3 = T.MultiplyAdd(factor, high, high3);
        }

        T.Store(low0, ref sums, 0);
        T.Store(high0, ref sums, T.Count);
        T.Store(low1, ref sums, columns);
        T.Store(high1, ref sums, columns + T.Count);
        T.Store(low2, ref sums, 2 * columns);
        T.Store(high2, ref sums, (2 * columns) + T.Count);
        T.Store(low3, ref sums, 3 * columns);
        T.Store(high3, ref sums, (3 * columns) + T.Count);
    }
}

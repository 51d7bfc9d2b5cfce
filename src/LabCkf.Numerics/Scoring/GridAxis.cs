using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LabCkf.Numerics;

/// <summary>One axis of a <see cref="GridAlphabet"/>. A level's number is its part of the label.</summary>
/// <param name="levelOf">For each point of the alphabet.</param>
internal sealed class GridAxis(int[] levelOf, float[] positions, float[] surprisalNats)
{
    // Each step runs over so many vectors before the next, so that their chains of operations overlap.
    private const int Vectors = 8;

    // A far outlier's weights underflow in single precision. It is rare, so the reference takes it.
    private const float FaintProduct = 1e-30f;

    /// <summary>Null unless the label bits in <paramref name="mask"/> alone decide the coordinate.</summary>
    /// <param name="pointSurprisalNats">Empty if the points are equally likely.</param>
    public static GridAxis? Of(
        ReadOnlySpan<float> coordinates,
        ReadOnlySpan<float> pointSurprisalNats,
        ReadOnlySpan<int> labels,
        int mask
    )
    {
        int[] levelOf = new int[coordinates.Length];
        float[] positions = new float[1 << BitOperations.PopCount((uint)mask)];
        double[] shares = new double[positions.Length];
        for (int point = 0; point < levelOf.Length; point++)
        {
            int level = levelOf[point] = Packed(labels[point], mask);
            if (shares[level] > 0 && positions[level] != coordinates[point])
            {
                return null;
            }

            positions[level] = coordinates[point];
            shares[level] += pointSurprisalNats.IsEmpty ? 1.0 / levelOf.Length : Math.Exp(-pointSurprisalNats[point]);
        }

        return new GridAxis(levelOf, positions, Array.ConvertAll(shares, share => (float)-Math.Log(share)));
    }

    public float SurprisalNatsOf(int point) => surprisalNats[levelOf[point]];

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public GaussianTotals Score<T>(ReadOnlySpan<ushort> sent, ReadOnlySpan<float> samples, double variance)
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(sent.Length, samples.Length);
        Span<T> memory = LaneSpans.Aligned(stackalloc T[(Vectors * (positions.Length + 4)) + 1]);
        var batch = new Batch<T>(memory, stackalloc float[2 * positions.Length]);
        for (int level = 0; level < positions.Length; level++)
        {
            // −(y − x)²/σ² + ln p, without the y² that all levels share.
            double position = positions[level];
            double offsetNats = (-position * position / variance) - surprisalNats[level];
            batch.Slopes[level] = (float)(2 * position / variance * RampLogits.BitsPerNat);
            batch.Offsets[level] = (float)(offsetNats * RampLogits.BitsPerNat);
        }

        Span<int> sentLevels = MemoryMarshal.Cast<T, int>(batch.SentLevels);
        int[] levels = levelOf;
        GaussianTotals totals = default;
        for (int start = 0; start < sent.Length; start += Vectors * T.Count)
        {
            ReadOnlySpan<ushort> some = sent.Slice(start, Math.Min(Vectors * T.Count, sent.Length - start));
            for (int n = 0; n < some.Length; n++)
            {
                sentLevels[n] = levels[some[n]];
            }

            ReadOnlySpan<float> received = samples.Slice(start, some.Length);
            long errors = FindLogits(received, batch);
            MatchBits(batch);
            (double symbolLossBits, double bitLossBits) = Losses(received, variance, batch);
            totals += new GaussianTotals(symbolLossBits, bitLossBits, errors);
        }

        // Rounding must not lift a rate above the entropy.
        return new(Math.Max(0, totals.SymbolLossBits), Math.Max(0, totals.BitLossBits), totals.BitErrors);
    }

    /// <summary>The bits of the label that are in the mask, side by side.</summary>
    private static int Packed(int label, int mask)
    {
        int packed = 0;
        for (; mask != 0; mask &= mask - 1)
        {
            packed = (packed << 1) | ((label >> BitOperations.TrailingZeroCount(mask)) & 1);
        }

        return packed;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void MatchBits<T>(in Batch<T> batch)
        where T : unmanaged, ILanes<T>
    {
        ref T largest = ref batch.Largest[0];
        for (nint level = 0; level < batch.Slopes.Length; level++)
        {
            for (nint v = 0; v < Vectors; v += 4)
            {
                ref T row = ref batch.Weight(level, v);
                ref T top = ref Unsafe.Add(ref largest, v);
                (T a, T b) = (row - top, Unsafe.Add(ref row, 1) - Unsafe.Add(ref top, 1));
                T c = Unsafe.Add(ref row, 2) - Unsafe.Add(ref top, 2);
                T d = Unsafe.Add(ref row, 3) - Unsafe.Add(ref top, 3);
                LaneMath.Exp2OfFour(ref a, ref b, ref c, ref d);
                (row, Unsafe.Add(ref row, 1), Unsafe.Add(ref row, 2), Unsafe.Add(ref row, 3)) = (a, b, c, d);
            }
        }

        // As in LabelTree, each pass sums the lowest bit out.
        batch.MatchingProducts.Fill(T.Create(1f));
        for (int pairs = batch.Slopes.Length / 2, bit = 1; pairs > 0; pairs /= 2, bit *= 2)
        {
            for (int v = 0; v < Vectors; v++)
            {
                ref T column = ref batch.Weight(0, v);
                (T zeros, T ones) = (default, default);
                for (nint at = 0; at < pairs * Vectors; at += Vectors)
                {
                    (T zero, T one) = (Unsafe.Add(ref column, 2 * at), Unsafe.Add(ref column, (2 * at) + Vectors));
                    (zeros, ones, Unsafe.Add(ref column, at)) = (zeros + zero, ones + one, zero + one);
                }

                T isOne = T.LessThan(default, T.FromInt32Bits(batch.SentLevels[v] & T.CreateBits((uint)bit)));
                batch.MatchingProducts[v] *= T.Select(isOne, ones, zeros);
            }
        }
    }

    /// <summary>Leaves each level's logit, in bits, and returns the bit errors.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static long FindLogits<T>(ReadOnlySpan<float> samples, in Batch<T> batch)
        where T : unmanaged, ILanes<T>
    {
        ref float slopes = ref batch.Slopes[0];
        ref float offsets = ref batch.Offsets[0];
        (int levels, long errors) = (batch.Slopes.Length, 0);
        for (int v = 0, n = 0; n < samples.Length; v++, n += T.Count)
        {
            ref T logits = ref batch.Weight(0, v);
            T sample = LaneSpans.Load<T>(samples, n);
            T sentLevel = T.FromInt32Bits(batch.SentLevels[v]);
            (T largest, T decided, T sentLogit, T level) = (T.Create(float.MinValue), default, default, default);
            for (nint k = 0; k < levels; k++)
            {
                T slope = T.Create(Unsafe.Add(ref slopes, k));
                T logit = Unsafe.Add(ref logits, k * Vectors) = T.MultiplyAdd(
                    sample,
                    slope,
                    T.Create(Unsafe.Add(ref offsets, k))
                );
                decided = T.Max(decided, level & T.LessThan(largest, logit));
                largest = T.Max(largest, logit);
                sentLogit = T.Select(T.LessThan(sentLevel, level), sentLogit, logit);
                level += T.Create(1f);
            }

            (batch.Largest[v], batch.SentExcessBits[v]) = (largest, largest - sentLogit);
            T wrongBits = (LaneMath.IndexBits(decided) ^ batch.SentLevels[v]) & LaneSpans.First<T>(samples.Length - n);
            for (int left = levels; left > 1; left /= 2)
            {
                errors += BitOperations.PopCount(T.MaskBits(T.ShiftLeft(wrongBits, 31)));
                wrongBits = T.ShiftRight(wrongBits, 1);
            }
        }

        return errors;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private (double SymbolBits, double BitBits) Losses<T>(
        ReadOnlySpan<float> samples,
        double variance,
        in Batch<T> batch
    )
        where T : unmanaged, ILanes<T>
    {
        T bits = T.Create(BitOperations.Log2((uint)positions.Length));
        (T symbolLoss, T bitLoss) = (default, default);
        ulong anyFaint = 0;
        for (int v = 0, n = 0; n < samples.Length; v++, n += T.Count)
        {
            T isSample = LaneSpans.First<T>(samples.Length - n);
            T isFaint = T.LessThan(batch.MatchingProducts[v], T.Create(FaintProduct)) & isSample;
            T totalBits = LaneMath.Log2(batch.Weight(0, v));
            symbolLoss += (totalBits + batch.SentExcessBits[v]) & isSample;
            bitLoss += ((bits * totalBits) - LaneMath.Log2(batch.MatchingProducts[v])) & (isSample ^ isFaint);
            anyFaint |= T.MaskBits(isFaint);
        }

        (double symbolBits, double bitBits) = (T.Sum(symbolLoss), T.Sum(bitLoss));
        ReadOnlySpan<float> products = MemoryMarshal.Cast<T, float>(batch.MatchingProducts);
        ReadOnlySpan<int> sentLevels = MemoryMarshal.Cast<T, int>(batch.SentLevels);
        for (int n = 0; anyFaint != 0 && n < samples.Length; n++)
        {
            bitBits += products[n] < FaintProduct ? OutlierBitLossBits(samples[n], sentLevels[n], variance) : 0;
        }

        return (symbolBits, bitBits);
    }

    private double OutlierBitLossBits(float sample, int sentLevel, double variance)
    {
        var axis = new PointSet(positions, new float[positions.Length]) { SurprisalNats = surprisalNats };
        int[] labels = [.. Enumerable.Range(0, positions.Length)];
        return Likelihood.BitLossBitsReference(axis, labels, [(ushort)sentLevel], new([sample], [0]), variance);
    }

    /// <summary>Working memory for <see cref="Vectors"/> vectors of samples.</summary>
    private readonly ref struct Batch<T>(Span<T> memory, Span<float> lines)
    {
        /// <summary>Of each level's logit, as a line over the samples.</summary>
        public Span<float> Slopes { get; } = lines[..(lines.Length / 2)];

        public Span<float> Offsets { get; } = lines[(lines.Length / 2)..];

        public Span<T> SentLevels { get; } = memory[..Vectors];

        public Span<T> SentExcessBits { get; } = memory.Slice(Vectors, Vectors);

        /// <summary>Over the bits, of the weight of the levels whose bit is the one sent.</summary>
        public Span<T> MatchingProducts { get; } = memory.Slice(3 * Vectors, Vectors);

        public Span<T> Largest { get; } = memory.Slice(2 * Vectors, Vectors);

        /// <summary>A row for each level, of logits at first. In the end the first row holds the totals.</summary>
        public Span<T> Weights { get; } = memory[(4 * Vectors)..];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ref T Weight(nint level, nint vector) =>
            ref Unsafe.Add(ref MemoryMarshal.GetReference(Weights), (level * Vectors) + vector);
    }
}

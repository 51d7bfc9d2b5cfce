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
        var batch = new Batch<T>(memory, positions.Length);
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
            long errors = Weigh(received, variance, batch);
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
        ref T all = ref batch.Weights[0];
        for (nint at = 0, end = batch.Weights.Length; at < end; at += 4)
        {
            ref T first = ref Unsafe.Add(ref all, at);
            (T a, T b, T c, T d) = (first, Unsafe.Add(ref first, 1), Unsafe.Add(ref first, 2), Unsafe.Add(ref first, 3));
            LaneMath.Exp2OfFour(ref a, ref b, ref c, ref d);
            (first, Unsafe.Add(ref first, 1), Unsafe.Add(ref first, 2), Unsafe.Add(ref first, 3)) = (a, b, c, d);
        }

        for (int v = 0; v < Vectors; v++)
        {
            Span<T> weights = batch.WeightsOf(v);
            (T product, T level) = (T.Create(1f), batch.SentLevels[v]);
            for (int left = weights.Length; left > 1; left /= 2)
            {
                LabelTree.SumOutLowestBit(weights[..left], out T zeros, out T ones);
                product *= T.Select(T.LessThan(default, T.FromInt32Bits(level & T.CreateBits(1))), ones, zeros);
                level = T.ShiftRight(level, 1);
            }

            (batch.Totals[v], batch.MatchingProducts[v]) = (weights[0], product);
        }
    }

    /// <summary>Leaves each level's log₂ weight against the likeliest, and returns the bit errors.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private long Weigh<T>(ReadOnlySpan<float> samples, double variance, in Batch<T> batch)
        where T : unmanaged, ILanes<T>
    {
        T natsPerEnergy = T.Create((float)(1 / variance));
        T bitsPerNat = T.Create(RampLogits.BitsPerNat);
        ref float position = ref positions[0];
        ref float surprisal = ref surprisalNats[0];
        long errors = 0;
        for (int v = 0, n = 0; n < samples.Length; v++, n += T.Count)
        {
            Span<T> costs = batch.WeightsOf(v);
            T sample = LaneSpans.Load<T>(samples, n);
            T sentLevel = T.FromInt32Bits(batch.SentLevels[v]);
            (T least, T decided, T sentCost, T level) = (T.Create(float.MaxValue), default, default, default);
            for (int k = 0; k < costs.Length; k++)
            {
                T error = sample - T.Create(Unsafe.Add(ref position, k));
                T cost = costs[k] = T.MultiplyAdd(error * natsPerEnergy, error, T.Create(Unsafe.Add(ref surprisal, k)));
                decided = T.Max(decided, level & T.LessThan(cost, least));
                least = T.Min(least, cost);
                sentCost = T.Select(T.LessThan(sentLevel, level), sentCost, cost);
                level += T.Create(1f);
            }

            foreach (ref T cost in costs)
            {
                cost = (least - cost) * bitsPerNat;
            }

            batch.SentExcessBits[v] = (sentCost - least) * bitsPerNat;
            T wrongBits = (LaneMath.IndexBits(decided) ^ batch.SentLevels[v]) & LaneSpans.First<T>(samples.Length - n);
            for (int left = costs.Length; left > 1; left /= 2)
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
            T totalBits = LaneMath.Log2(batch.Totals[v]);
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
    private readonly ref struct Batch<T>(Span<T> memory, int levels)
    {
        public Span<T> SentLevels { get; } = memory[..Vectors];

        public Span<T> SentExcessBits { get; } = memory.Slice(Vectors, Vectors);

        public Span<T> Totals { get; } = memory.Slice(2 * Vectors, Vectors);

        /// <summary>Over the bits, of the weight of the levels whose bit is the one sent.</summary>
        public Span<T> MatchingProducts { get; } = memory.Slice(3 * Vectors, Vectors);

        public Span<T> Weights { get; } = memory[(4 * Vectors)..];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Span<T> WeightsOf(int vector) => Weights.Slice(vector * levels, levels);
    }
}

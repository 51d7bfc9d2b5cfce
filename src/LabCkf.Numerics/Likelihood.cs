using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LabCkf.Numerics;

/// <summary>
/// Sums of −log₂q over samples, in the log domain, for the posterior q(x|y) ∝ p(x)·exp(−|y − x|²/σ²).
/// </summary>
internal static class Likelihood
{
    private const double Log2E = 1.4426950408889634;

    /// <summary>Σ −log₂q(sent|y).</summary>
    public static double SymbolLossBits(
        PointSet alphabet,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance
    ) =>
        PlanesPay(alphabet.Length, sent.Length, variance)
            ? RampLogits.Gaussian(alphabet, variance).LossBits(sent, samples)
        : Neighbourhoods.Pay(alphabet.Length, sent.Length, variance)
            ? NearLikelihood.LossBits(alphabet, [], sent, samples, variance)
        : Lanes512.IsSupported ? SymbolLossBits<Lanes512>(alphabet, sent, samples, variance)
        : SymbolLossBits<LanesNative>(alphabet, sent, samples, variance);

    /// <summary>Σ over samples and bits of −log₂q(sent bit|y).</summary>
    public static double BitLossBits(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance
    ) =>
        Neighbourhoods.Pay(alphabet.Length, sent.Length, variance)
            ? NearLikelihood.LossBits(alphabet, labels, sent, samples, variance)
        : Lanes512.IsSupported ? BitLossBits<Lanes512>(alphabet, labels, sent, samples, variance)
        : BitLossBits<LanesNative>(alphabet, labels, sent, samples, variance);

    public static double SymbolLossBitsReference(
        PointSet alphabet,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance
    )
    {
        double loss = 0;
        for (int n = 0; n < sent.Length; n++)
        {
            double[] logits = Logits(alphabet, samples.I[n], samples.Q[n], variance);
            loss += LogSumExp(logits) - logits[sent[n]];
        }

        return loss * Log2E;
    }

    public static double BitLossBitsReference(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance
    )
    {
        int[] labelOf = labels.ToArray();
        int labelCount = LabelCount(labels);
        double loss = 0;
        for (int n = 0; n < sent.Length; n++)
        {
            double[] logits = Logits(alphabet, samples.I[n], samples.Q[n], variance);
            int label = labels[sent[n]];
            for (int bit = 1; bit < labelCount; bit *= 2)
            {
                loss +=
                    LogSumExp(logits)
                    - LogSumExp([.. logits.Where((_, point) => ((labelOf[point] ^ label) & bit) == 0)]);
            }
        }

        return loss * Log2E;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static double SymbolLossBits<T>(
        PointSet alphabet,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance
    )
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(sent.Length, samples.Length);
        Span<T> weights = LaneSpans.Aligned(stackalloc T[alphabet.Length + 1]);
        double loss = 0;
        for (int n = 0; n < sent.Length; n += T.Count)
        {
            T total = Weigh(
                alphabet,
                LaneSpans.Load<T>(samples.I, n),
                LaneSpans.Load<T>(samples.Q, n),
                variance,
                weights,
                out T nearest
            );
            T perSample = T.MultiplyAdd(nearest, T.Create((float)(-Log2E / variance)), LaneMath.Log2(total));
            loss += T.Sum(perSample & LaneSpans.First<T>(sent.Length - n));
        }

        loss += SquaredError(alphabet, sent, samples) * Log2E / variance;
        for (int n = 0; n < sent.Length && !alphabet.SurprisalNats.IsEmpty; n++)
        {
            loss += alphabet.SurprisalNats[sent[n]] * Log2E;
        }

        // Rounding must not lift a rate above the entropy.
        return Math.Max(0, loss);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static double BitLossBits<T>(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance
    )
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(sent.Length, samples.Length);
        int labelCount = LabelCount(labels);
        int bits = BitOperations.Log2((uint)labelCount);
        Span<T> weights = LaneSpans.Aligned(stackalloc T[alphabet.Length + 1]),
            byLabel = LaneSpans.Aligned(stackalloc T[labelCount + 1]);
        Span<float> sentLabels = stackalloc float[T.Count];
        double loss = 0;
        for (int n = 0; n < sent.Length; n += T.Count)
        {
            int count = Math.Min(T.Count, sent.Length - n);
            T total = Weigh(
                alphabet,
                LaneSpans.Load<T>(samples.I, n),
                LaneSpans.Load<T>(samples.Q, n),
                variance,
                weights,
                out _
            );
            for (int lane = 0; lane < count; lane++)
            {
                MemoryMarshal.Cast<float, int>(sentLabels)[lane] = labels[sent[n + lane]];
            }

            if (byLabel.Length > weights.Length)
            {
                byLabel.Clear();
            }

            for (int point = 0; point < weights.Length; point++)
            {
                byLabel[labels[point]] = weights[point];
            }

            T perSample = T.Create(bits) * LaneMath.Log2(total),
                faintest = total,
                label = T.Load(in sentLabels[0], 0);
            for (int bit = 0; bit < bits; bit++)
            {
                LabelTree.SumOutLowestBit(byLabel[..(labelCount >> bit)], out T zeros, out T ones);
                T matching = T.Select(
                    T.LessThan(default, T.FromInt32Bits(label & T.CreateBits(1u << bit))),
                    ones,
                    zeros
                );
                perSample -= LaneMath.Log2(matching);
                faintest = T.Min(faintest, matching);
            }

            // A far outlier's weights underflow in single precision. It is rare, so the reference takes it.
            T inRange = LaneSpans.First<T>(count);
            bool underflowed = T.Sum(T.LessThan(faintest, T.Create(1e-30f)) & inRange & T.Create(1f)) > 0;
            loss += underflowed
                ? BitLossBitsReference(alphabet, labels, sent.Slice(n, count), samples.Slice(n, count), variance)
                : T.Sum(perSample & inRange);
        }

        return Math.Max(0, loss);
    }

    /// <summary>Σ |y − sent point|².</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static double SquaredError(PointSet alphabet, ReadOnlySpan<ushort> sent, PointSet samples)
    {
        LaneSpans.RequireSameLength(sent.Length, samples.Length);
        ReadOnlySpan<float> pointsI = alphabet.I,
            pointsQ = alphabet.Q,
            samplesI = samples.I,
            samplesQ = samples.Q;
        double sum = 0;
        for (int n = 0; n < sent.Length; n++)
        {
            float i = samplesI[n] - pointsI[sent[n]],
                q = samplesQ[n] - pointsQ[sent[n]];
            sum += (i * i) + (q * q);
        }

        return sum;
    }

    /// <summary>Each point's posterior weight relative to the likeliest point's. Returns their sum.</summary>
    /// <param name="nearestSquaredDistance">Of the likeliest point, with σ² times its surprisal added.</param>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static T Weigh<T>(
        PointSet alphabet,
        T i,
        T q,
        double variance,
        Span<T> weights,
        out T nearestSquaredDistance
    )
        where T : unmanaged, ILanes<T>
    {
        ref float pointsI = ref MemoryMarshal.GetReference(alphabet.I[..weights.Length]);
        ref float pointsQ = ref MemoryMarshal.GetReference(alphabet.Q);
        ref T costs = ref weights[0];
        T nearest = T.Create(float.MaxValue),
            total = default,
            scale = T.Create((float)(Log2E / variance));
        for (nint point = 0, order = weights.Length; point < order; point++)
        {
            T di = i - T.Create(Unsafe.Add(ref pointsI, point));
            T dq = q - T.Create(Unsafe.Add(ref pointsQ, point));
            T distance = T.MultiplyAdd(di, di, dq * dq);
            Unsafe.Add(ref costs, point) = distance;
            nearest = T.Min(nearest, distance);
        }

        ReadOnlySpan<float> surprisal = alphabet.SurprisalNats;
        nearest = surprisal.IsEmpty ? nearest : T.Create(float.MaxValue);
        T costPerNat = T.Create((float)variance);
        for (int point = 0; point < surprisal.Length; point++)
        {
            T cost = T.MultiplyAdd(T.Create(surprisal[point]), costPerNat, weights[point]);
            weights[point] = cost;
            nearest = T.Min(nearest, cost);
        }

        int fours = weights.Length & -4;
        for (nint point = 0; point < fours; point += 4)
        {
            ref T first = ref Unsafe.Add(ref costs, point);
            (T a, T b) = ((nearest - first) * scale, (nearest - Unsafe.Add(ref first, 1)) * scale);
            (T c, T d) = ((nearest - Unsafe.Add(ref first, 2)) * scale, (nearest - Unsafe.Add(ref first, 3)) * scale);
            LaneMath.Exp2OfFour(ref a, ref b, ref c, ref d);
            (first, Unsafe.Add(ref first, 1), Unsafe.Add(ref first, 2), Unsafe.Add(ref first, 3)) = (a, b, c, d);
            total = total + a + b + c + d;
        }

        foreach (ref T weight in weights[fours..])
        {
            T relative = LaneMath.Exp2((nearest - weight) * scale);
            weight = relative;
            total += relative;
        }

        nearestSquaredDistance = nearest;
        return total;
    }

    /// <summary>The power of two above every label. A part of an alphabet leaves some labels unused.</summary>
    public static int LabelCount(ReadOnlySpan<int> labels) =>
        (int)BitOperations.RoundUpToPowerOf2((uint)TensorPrimitives.Max(labels) + 1);

    public static double[] Logits(PointSet alphabet, double i, double q, double variance)
    {
        double[] logits = new double[alphabet.Length];
        for (int point = 0; point < logits.Length; point++)
        {
            logits[point] = -alphabet.SquaredDistance(point, i, q) / variance;
            logits[point] -= alphabet.SurprisalNats.IsEmpty ? 0 : alphabet.SurprisalNats[point];
        }

        return logits;
    }

    public static double LogSumExp(double[] logits)
    {
        double largest = logits.Max();
        return largest + Math.Log(logits.Sum(logit => Math.Exp(logit - largest)));
    }

    // With less noise the planes are so steep that single precision would lose their differences.
    private static bool PlanesPay(int order, int samples, double variance) =>
        order >= 32 && samples >= 8192 && variance > 1e-3;
}

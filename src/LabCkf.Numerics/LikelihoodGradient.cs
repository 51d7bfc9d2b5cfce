using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LabCkf.Numerics;

/// <summary>
/// The gradients of <see cref="Likelihood"/>'s losses when each sample moves with the point that was sent.
/// </summary>
internal static class LikelihoodGradient
{
    // Keeps products of vanishing weights out of the slow denormal range.
    private const float LeastWeight = 1e-20f;

    // Added to a bit's posterior, so that a far outlier costs 40 bits at most and its gradient stays finite.
    private const float LeastPosterior = 1e-12f;

    /// <summary>
    /// Adds ∂loss/∂(i₀, q₀, i₁, q₁ …) to <paramref name="gradient"/>, the errors y − x and σ² being held.
    /// </summary>
    /// <param name="lossBits">Receives each sample's −log₂q(sent|y).</param>
    /// <param name="sampleGradientI">If not empty, receives ∂loss/∂I of each sample alone.</param>
    /// <returns>∂loss/∂σ².</returns>
    public static double Add(
        PointSet alphabet,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance,
        Span<float> lossBits,
        Span<double> gradient,
        Span<float> sampleGradientI = default,
        Span<float> sampleGradientQ = default
    ) =>
        Neighbourhoods.Pay(alphabet.Length, sent.Length, variance) && sampleGradientI.IsEmpty
            ? NearLikelihood.AddGradient(alphabet, [], sent, samples, variance, lossBits, gradient)
        : Lanes512.IsSupported
            ? Add<Lanes512>(alphabet, sent, samples, variance, lossBits, gradient, sampleGradientI, sampleGradientQ)
        : Add<LanesNative>(alphabet, sent, samples, variance, lossBits, gradient, sampleGradientI, sampleGradientQ);

    /// <summary>The same for the sum over bits of −log₂q(sent bit|y).</summary>
    public static double AddBitwise(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance,
        Span<float> lossBits,
        Span<double> gradient
    ) =>
        Neighbourhoods.Pay(alphabet.Length, sent.Length, variance)
            ? NearLikelihood.AddGradient(alphabet, labels, sent, samples, variance, lossBits, gradient)
        : Lanes512.IsSupported ? AddBitwise<Lanes512>(alphabet, labels, sent, samples, variance, lossBits, gradient)
        : AddBitwise<LanesNative>(alphabet, labels, sent, samples, variance, lossBits, gradient);

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static double Add<T>(
        PointSet alphabet,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance,
        Span<float> lossBits,
        Span<double> gradient,
        Span<float> sampleGradientI = default,
        Span<float> sampleGradientQ = default
    )
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(sent.Length, samples.Length, lossBits.Length);
        int order = alphabet.Length;
        Span<T> memory = LaneSpans.Aligned(stackalloc T[(3 * order) + 1]),
            weights = memory[..order],
            pullI = memory.Slice(order, order),
            pullQ = memory[(2 * order)..];
        Span<float> offsetI = stackalloc float[T.Count],
            offsetQ = stackalloc float[T.Count];
        Span<float> sentPoints = stackalloc float[3 * T.Count];
        float bitsPerEnergy = (float)(1 / (variance * Math.Log(2)));
        double scale = 2 * bitsPerEnergy,
            excessEnergy = 0;
        for (int n = 0; n < sent.Length; n += T.Count)
        {
            ReadOnlySpan<ushort> sentHere = sent.Slice(n, Math.Min(T.Count, sent.Length - n));
            GatherPoints<T>(alphabet, sentHere, sentPoints);
            T i = LaneSpans.Load<T>(samples.I, n),
                q = LaneSpans.Load<T>(samples.Q, n);
            T total = Likelihood.Weigh(alphabet, i, q, variance, weights, out T nearest);
            T isSample = LaneSpans.First<T>(sentHere.Length);
            T share = (T.Create(1f) / total) & isSample;
            T errorI = i - T.Load(in sentPoints[0], 0);
            T errorQ = q - T.Load(in sentPoints[0], T.Count);
            T energy = T.MultiplyAdd(errorI, errorI, errorQ * errorQ);
            T surprisal = T.Load(in sentPoints[0], 2 * T.Count);
            T excessCost = T.MultiplyAdd(surprisal, T.Create((float)variance), energy) - nearest;
            LaneSpans.Store(T.MultiplyAdd(excessCost, T.Create(bitsPerEnergy), LaneMath.Log2(total)), lossBits, n);
            excessEnergy -= T.Sum(energy & isSample);
            excessEnergy += Pull(
                alphabet,
                i,
                q,
                share,
                weights,
                LeastWeight,
                pullI,
                pullQ,
                ref offsetI[0],
                ref offsetQ[0]
            );
            MoveSentPoints(sentHere, offsetI, offsetQ, scale, gradient);
            if (!sampleGradientI.IsEmpty)
            {
                LaneSpans.Store((errorI - T.Load(in offsetI[0], 0)) * T.Create((float)scale), sampleGradientI, n);
                LaneSpans.Store((errorQ - T.Load(in offsetQ[0], 0)) * T.Create((float)scale), sampleGradientQ, n);
            }
        }

        AddPulls<T>(pullI, pullQ, scale, gradient);
        return excessEnergy * bitsPerEnergy / variance;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static double AddBitwise<T>(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance,
        Span<float> lossBits,
        Span<double> gradient
    )
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(sent.Length, samples.Length, lossBits.Length);
        int order = alphabet.Length;
        Span<T> memory = LaneSpans.Aligned(stackalloc T[(3 * order) + Likelihood.LabelCount(labels) + 1]),
            weights = memory[..order],
            byLabel = memory[(3 * order)..];
        Span<T> pullI = memory.Slice(order, order),
            pullQ = memory.Slice(2 * order, order);
        Span<float> offsetI = stackalloc float[T.Count],
            offsetQ = stackalloc float[T.Count],
            sentLabels = stackalloc float[T.Count];
        double bitsPerEnergy = 1 / (variance * Math.Log(2)),
            scale = 2 * bitsPerEnergy,
            excessEnergy = 0;
        for (int n = 0; n < sent.Length; n += T.Count)
        {
            int count = Math.Min(T.Count, sent.Length - n);
            for (int lane = 0; lane < count; lane++)
            {
                MemoryMarshal.Cast<float, int>(sentLabels)[lane] = labels[sent[n + lane]];
            }

            T i = LaneSpans.Load<T>(samples.I, n),
                q = LaneSpans.Load<T>(samples.Q, n);
            T total = Likelihood.Weigh(alphabet, i, q, variance, weights, out _);
            LaneSpans.Store(WeighByBits(labels, T.Load(in sentLabels[0], 0), total, weights, byLabel), lossBits, n);
            excessEnergy += Pull(
                alphabet,
                i,
                q,
                T.Create(1f) & LaneSpans.First<T>(count),
                weights,
                float.MinValue,
                pullI,
                pullQ,
                ref offsetI[0],
                ref offsetQ[0]
            );
            MoveSentPoints(sent.Slice(n, count), offsetI, offsetQ, scale, gradient);
        }

        AddPulls<T>(pullI, pullQ, scale, gradient);
        return excessEnergy * bitsPerEnergy / variance;
    }

    /// <summary>
    /// Returns each sample's bit-wise loss, and turns each point's weight into that loss's gradient, in nats, against
    /// the point's logit.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static T WeighByBits<T>(ReadOnlySpan<int> labels, T sentLabel, T total, Span<T> weights, Span<T> byLabel)
        where T : unmanaged, ILanes<T>
    {
        int bits = BitOperations.Log2((uint)byLabel.Length);
        Span<T> ifZero = stackalloc T[bits],
            ifOne = stackalloc T[bits];
        T one = T.Create(1f),
            share = one / total,
            loss = default,
            common = default;
        if (byLabel.Length > weights.Length)
        {
            byLabel.Clear();
        }

        for (int point = 0; point < weights.Length; point++)
        {
            byLabel[labels[point]] = weights[point] = T.Max(weights[point], T.Create(LeastWeight)) * share;
        }

        for (int bit = 0; bit < bits; bit++)
        {
            LabelTree.SumOutLowestBit(byLabel[..(byLabel.Length >> bit)], out T zeros, out T ones);
            T sentOne = T.LessThan(default, T.FromInt32Bits(sentLabel & T.CreateBits(1u << bit)));
            T matching = T.Select(sentOne, ones, zeros),
                floored = matching + T.Create(LeastPosterior),
                inverse = one / floored;
            (ifZero[bit], ifOne[bit]) = (T.Select(sentOne, default, inverse), inverse & sentOne);
            loss -= LaneMath.Log2(floored);
            common = T.MultiplyAdd(matching, inverse, common);
        }

        // The same tree the other way gives each label the sum over the bits that it shares with the one sent.
        byLabel[0] = common;
        for (int bit = 0; bit < bits; bit++)
        {
            (T zero, T set) = (ifZero[bit], ifOne[bit]);
            foreach (ref T sum in byLabel[..(1 << bit)])
            {
                Unsafe.Add(ref sum, 1 << bit) = sum - set;
                sum -= zero;
            }
        }

        for (int point = 0; point < weights.Length; point++)
        {
            weights[point] *= byLabel[labels[point]];
        }

        return loss;
    }

    /// <summary>Writes a vector of the points' I, one of their Q and one of any surprisals.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void GatherPoints<T>(PointSet alphabet, ReadOnlySpan<ushort> sent, Span<float> vectors)
        where T : unmanaged, ILanes<T>
    {
        ReadOnlySpan<float> pointsI = alphabet.I;
        ReadOnlySpan<float> pointsQ = alphabet.Q;
        ReadOnlySpan<float> surprisal = alphabet.SurprisalNats;
        for (int lane = 0; lane < sent.Length; lane++)
        {
            (vectors[lane], vectors[T.Count + lane]) = (pointsI[sent[lane]], pointsQ[sent[lane]]);
        }

        for (int lane = 0; !surprisal.IsEmpty && lane < sent.Length; lane++)
        {
            vectors[(2 * T.Count) + lane] = surprisal[sent[lane]];
        }
    }

    /// <summary>Adds what comes of each sample moving with its point.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void MoveSentPoints(
        ReadOnlySpan<ushort> sent,
        ReadOnlySpan<float> offsetI,
        ReadOnlySpan<float> offsetQ,
        double scale,
        Span<double> gradient
    )
    {
        for (int lane = 0; lane < sent.Length; lane++)
        {
            Span<double> ofPoint = gradient.Slice(2 * sent[lane], 2);
            (double i, double q) = (ofPoint[0] - (scale * offsetI[lane]), ofPoint[1] - (scale * offsetQ[lane]));
            (ofPoint[0], ofPoint[1]) = (i, q);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddPulls<T>(ReadOnlySpan<T> pullI, ReadOnlySpan<T> pullQ, double scale, Span<double> gradient)
        where T : unmanaged, ILanes<T>
    {
        for (int point = 0; point < pullI.Length; point++)
        {
            gradient[2 * point] += scale * T.Sum(pullI[point]);
            gradient[(2 * point) + 1] += scale * T.Sum(pullQ[point]);
        }
    }

    /// <summary>
    /// With c = weight·share, sums c·(y − x) over the samples for each point, and over the points for each sample.
    /// Returns Σ c·|y − x|².
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static float Pull<T>(
        PointSet alphabet,
        T i,
        T q,
        T share,
        ReadOnlySpan<T> weights,
        float leastWeight,
        Span<T> pullI,
        Span<T> pullQ,
        ref float offsetI,
        ref float offsetQ
    )
        where T : unmanaged, ILanes<T>
    {
        ref float pointsI = ref MemoryMarshal.GetReference(alphabet.I[..weights.Length]);
        ref float pointsQ = ref MemoryMarshal.GetReference(alphabet.Q);
        ref T firstWeight = ref MemoryMarshal.GetReference(weights);
        ref T pullsI = ref MemoryMarshal.GetReference(pullI[..weights.Length]);
        ref T pullsQ = ref MemoryMarshal.GetReference(pullQ[..weights.Length]);
        T floor = T.Create(leastWeight);
        T sumI = default,
            sumQ = default,
            spread = default;
        for (nint point = 0, order = weights.Length; point < order; point++)
        {
            T posterior = T.Max(Unsafe.Add(ref firstWeight, point), floor) * share;
            T offI = i - T.Create(Unsafe.Add(ref pointsI, point));
            T offQ = q - T.Create(Unsafe.Add(ref pointsQ, point));
            T di = posterior * offI;
            T dq = posterior * offQ;
            spread += T.MultiplyAdd(di, offI, dq * offQ);
            Unsafe.Add(ref pullsI, point) += di;
            Unsafe.Add(ref pullsQ, point) += dq;
            sumI += di;
            sumQ += dq;
        }

        T.Store(sumI, ref offsetI, 0);
        T.Store(sumQ, ref offsetQ, 0);
        return T.Sum(spread);
    }
}

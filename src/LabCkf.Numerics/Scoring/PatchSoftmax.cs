using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LabCkf.Numerics;

/// <summary>The cross-entropy of <see cref="RampLogits"/>, a patch of the plane at a time.</summary>
internal sealed class PatchSoftmax<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    // So many samples are sorted at a time. More would make the patches smaller, but leave the second-level cache.
    private const int MostBlockSamples = 51_200;
    private const int SamplesPerPatch = 200;

    // Up to here the odds can be summed as they are, without first finding each sample's largest logit.
    private const float SafeBits = 100;

    private readonly PatchLogits<T> _logits;
    private readonly int _rowLength;
    private readonly float[] _isSent;
    private readonly RentedFloats _patchI;
    private readonly RentedFloats _patchQ;
    private readonly RentedFloats _patchSent;

    // For one strip of samples: a row for each feature, and a row for each point.
    private readonly RentedFloats _features;
    private readonly RentedFloats _stripLogits;
    private readonly RentedFloats _sentLogits = new(Strip);

    private PatchSoftmax(RampLogits logits, int blockSamples)
    {
        (_logits, _rowLength) = (new PatchLogits<T>(logits), logits.RowLength);
        _isSent = new float[_rowLength];
        int longest = blockSamples + Strip;
        (_patchI, _patchQ, _patchSent) = (new(longest), new(longest), new(longest));
        _features = new RentedFloats((2 + logits.Ramps.Length) * Strip);
        _stripLogits = new RentedFloats(logits.Order * Strip);
    }

    // Four vectors of samples share each weight that is loaded.
    private static int Strip => 4 * T.Count;

    private Span<int> PatchSent => MemoryMarshal.Cast<float, int>(_patchSent.Span);

    /// <param name="sent">Unchecked: each must be under the order.</param>
    public static double LossBits(RampLogits logits, ReadOnlySpan<ushort> sent, PointSet samples)
    {
        int blocks = (sent.Length / MostBlockSamples) + 1;
        int blockSamples = (sent.Length + blocks - 1) / blocks;
        using var softmax = new PatchSoftmax<T>(logits, blockSamples);
        double lossBits = 0;
        for (int start = 0; start < sent.Length; start += blockSamples)
        {
            int length = Math.Min(blockSamples, sent.Length - start);
            lossBits += softmax.BlockLossBits(sent.Slice(start, length), samples.Slice(start, length));
        }

        return lossBits;
    }

    public void Dispose()
    {
        _patchI.Dispose();
        _patchQ.Dispose();
        _patchSent.Dispose();
        _features.Dispose();
        _stripLogits.Dispose();
        _sentLogits.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double BlockLossBits(ReadOnlySpan<ushort> sent, PointSet samples)
    {
        using var memory = new RentedFloats(sent.Length);
        Span<int> places = MemoryMarshal.Cast<float, int>(memory.Span);
        Span<float> energies = _patchI.Span[..sent.Length];
        TensorPrimitives.Multiply(samples.I, samples.I, energies);
        TensorPrimitives.MultiplyAdd(samples.Q, samples.Q, energies, energies);
        (double lossBits, int start) = (0, 0);
        foreach (int end in Patches.Sort(samples, energies, places, SamplesPerPatch))
        {
            int count = end - start;
            if (count > 0)
            {
                Gather(places[start..end], sent, samples);
                _logits.MoveTo(BoxOf(count), _isSent);
            }

            for (int first = 0; first < count; first += Strip)
            {
                FindFeatures(first);
                FindLogits();
                if (!(_logits.HighestBits < SafeBits))
                {
                    SubtractLargest();
                }

                lossBits += StripLossBits(first, count - first);
            }

            start = end;
        }

        return lossBits;
    }

    /// <summary>Copies a patch's samples, and pads them to whole strips with the first.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Gather(ReadOnlySpan<int> places, ReadOnlySpan<ushort> sent, PointSet samples)
    {
        Array.Clear(_isSent);
        ref float isSent = ref _isSent[0];
        ref float i = ref _patchI[0];
        ref float q = ref _patchQ[0];
        ref int patchSent = ref PatchSent[0];
        ref float allI = ref MemoryMarshal.GetReference(samples.I);
        ref float allQ = ref MemoryMarshal.GetReference(samples.Q);
        for (int n = 0; n < places.Length; n++)
        {
            int place = places[n];
            Unsafe.Add(ref i, n) = Unsafe.Add(ref allI, place);
            Unsafe.Add(ref q, n) = Unsafe.Add(ref allQ, place);
            Unsafe.Add(ref patchSent, n) = sent[place];
        }

        for (int n = places.Length; n < places.Length + Strip; n += T.Count)
        {
            T.Store(T.Create(i), ref i, n);
            T.Store(T.Create(q), ref q, n);
            T.Store(T.CreateBits((uint)patchSent), ref _patchSent[0], n);
        }

        for (int n = 0; n < places.Length; n += 4)
        {
            ref int four = ref Unsafe.Add(ref patchSent, n);
            (int a, int b, int c, int d) = (
                four,
                Unsafe.Add(ref four, 1),
                Unsafe.Add(ref four, 2),
                Unsafe.Add(ref four, 3)
            );
            Unsafe.Add(ref isSent, a) = Unsafe.Add(ref isSent, b) = 1;
            Unsafe.Add(ref isSent, c) = Unsafe.Add(ref isSent, d) = 1;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private Box BoxOf(int count)
    {
        ref float patchI = ref _patchI[0];
        ref float patchQ = ref _patchQ[0];
        (T left, T bottom) = (T.Create(patchI), T.Create(patchQ));
        (T right, T top) = (left, bottom);
        for (nint n = 0; n < count; n += T.Count)
        {
            (T i, T q) = (T.Load(in patchI, n), T.Load(in patchQ, n));
            (left, right) = (T.Min(left, i), T.Max(right, i));
            (bottom, top) = (T.Min(bottom, q), T.Max(top, q));
        }

        return new Box(LaneMath.Least(left), -LaneMath.Least(-right), LaneMath.Least(bottom), -LaneMath.Least(-top));
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void FindFeatures(int first)
    {
        ref float features = ref _features[0];
        ReadOnlySpan<Kink> kinks = _logits.Kinks;
        for (int n = 0; n < Strip; n += T.Count)
        {
            T i = T.Load(in _patchI[first], n) - T.Create(_logits.Centre.I);
            T q = T.Load(in _patchQ[first], n) - T.Create(_logits.Centre.Q);
            T.Store(i, ref features, n);
            T.Store(q, ref features, Strip + n);
            nint at = (2 * Strip) + n;
            foreach (ref readonly Kink kink in kinks)
            {
                T input = T.MultiplyAdd(q, T.Create(kink.Ramp.SlopeQ), T.Create(kink.Ramp.Offset));
                input = T.MultiplyAdd(i, T.Create(kink.Ramp.SlopeI), input);
                T line = T.MultiplyAdd(input, T.Create(kink.Slope), T.Create(kink.Lift));
                T.Store(T.Max(input, default) - line, ref features, at);
                at += Strip;
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void FindLogits()
    {
        ref float rows = ref MemoryMarshal.GetReference(_logits.Rows);
        ref float features = ref _features[0];
        ref float logits = ref _stripLogits[0];
        (nint rowLength, nint end) = (_rowLength, (2 + _logits.Kinks.Length) * Strip);
        (T i0, T i1) = (T.Load(in features, 0), T.Load(in features, T.Count));
        (T i2, T i3) = (T.Load(in features, 2 * T.Count), T.Load(in features, 3 * T.Count));
        (T q0, T q1) = (T.Load(in features, 4 * T.Count), T.Load(in features, 5 * T.Count));
        (T q2, T q3) = (T.Load(in features, 6 * T.Count), T.Load(in features, 7 * T.Count));
        foreach (nint point in _logits.Points)
        {
            ref float weights = ref Unsafe.Add(ref rows, point);
            T constant = T.Create(weights);
            T slopeI = T.Create(Unsafe.Add(ref weights, rowLength));
            T slopeQ = T.Create(Unsafe.Add(ref weights, 2 * rowLength));
            T sum0 = T.MultiplyAdd(slopeQ, q0, T.MultiplyAdd(slopeI, i0, constant));
            T sum1 = T.MultiplyAdd(slopeQ, q1, T.MultiplyAdd(slopeI, i1, constant));
            T sum2 = T.MultiplyAdd(slopeQ, q2, T.MultiplyAdd(slopeI, i2, constant));
            T sum3 = T.MultiplyAdd(slopeQ, q3, T.MultiplyAdd(slopeI, i3, constant));
            for (nint at = 2 * Strip, row = 3 * rowLength; at < end; at += Strip, row += rowLength)
            {
                T weight = T.Create(Unsafe.Add(ref weights, row));
                ref float kink = ref Unsafe.Add(ref features, at);
                sum0 = T.MultiplyAdd(weight, T.Load(in kink, 0), sum0);
                sum1 = T.MultiplyAdd(weight, T.Load(in kink, T.Count), sum1);
                sum2 = T.MultiplyAdd(weight, T.Load(in kink, 2 * T.Count), sum2);
                sum3 = T.MultiplyAdd(weight, T.Load(in kink, 3 * T.Count), sum3);
            }

            ref float sums = ref Unsafe.Add(ref logits, point * Strip);
            T.Store(sum0, ref sums, 0);
            T.Store(sum1, ref sums, T.Count);
            T.Store(sum2, ref sums, 2 * T.Count);
            T.Store(sum3, ref sums, 3 * T.Count);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void SubtractLargest()
    {
        ReadOnlySpan<int> points = _logits.Points;
        for (int n = 0; n < Strip; n += T.Count)
        {
            ref float logits = ref _stripLogits[n];
            T largest = T.Create(float.MinValue);
            foreach (int point in points)
            {
                largest = T.Max(largest, T.Load(in logits, point * Strip));
            }

            foreach (int point in points)
            {
                T.Store(T.Load(in logits, point * Strip) - largest, ref logits, point * Strip);
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private float StripLossBits(int first, int samplesLeft)
    {
        ref float logits = ref _stripLogits[0];
        ref float sentLogits = ref _sentLogits[0];
        ref int sent = ref PatchSent[first];
        for (nint n = 0; n < Strip; n++)
        {
            Unsafe.Add(ref sentLogits, n) = Unsafe.Add(ref logits, ((nint)Unsafe.Add(ref sent, n) * Strip) + n);
        }

        (T sum0, T sum1, T sum2, T sum3) = (default, default, default, default);
        foreach (nint point in _logits.FaintPoints)
        {
            ref float row = ref Unsafe.Add(ref logits, point * Strip);
            sum0 -= LaneMath.MinusRoughExp2(T.Load(in row, 0));
            sum1 -= LaneMath.MinusRoughExp2(T.Load(in row, T.Count));
            sum2 -= LaneMath.MinusRoughExp2(T.Load(in row, 2 * T.Count));
            sum3 -= LaneMath.MinusRoughExp2(T.Load(in row, 3 * T.Count));
        }

        // The powers need every register. The features have served, so their first row takes the sums.
        Span<T> sums = MemoryMarshal.Cast<float, T>(_features.Span)[..4];
        (sums[0], sums[1], sums[2], sums[3]) = (sum0, sum1, sum2, sum3);
        foreach (nint point in _logits.StrongPoints)
        {
            ref float row = ref Unsafe.Add(ref logits, point * Strip);
            (T a, T b) = (T.Load(in row, 0), T.Load(in row, T.Count));
            (T c, T d) = (T.Load(in row, 2 * T.Count), T.Load(in row, 3 * T.Count));
            LaneMath.Exp2OfFour(ref a, ref b, ref c, ref d);
            sums[0] += a;
            sums[1] += b;
            sums[2] += c;
            sums[3] += d;
        }

        T lossBits = default;
        for (int n = 0; n < Strip; n += T.Count)
        {
            T bits = LaneMath.Log2(sums[n / T.Count]) - T.Load(in sentLogits, n);
            lossBits += bits & LaneSpans.First<T>(samplesLeft - n);
        }

        return T.Sum(lossBits);
    }
}

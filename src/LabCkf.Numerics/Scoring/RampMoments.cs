using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LabCkf.Numerics;

/// <summary>The sums from which every gradient of the cross-entropy of <see cref="RampLogits"/> follows.</summary>
/// <remarks>
/// With δ the softmax less 1 at the point sent, the moments of some samples are three rows: Σδ, Σδ·i and Σδ·q.
/// Along a <see cref="Tour"/>, less than one ramp turns on or off from a sample to the next. So the logits are one
/// plane that is seldom changed, and a ramp's moments are differences of running sums. No matrix product is left.
/// </remarks>
internal sealed class RampMoments<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    // Each step runs over so many samples before the next, so that their chains of operations overlap.
    private const int Chunk = 16;

    // Smaller probabilities change no sum, and their products would be slow denormal numbers.
    private const float SmallestBits = -60;

    private readonly RampLogits _logits;
    private readonly int _rowLength;
    private readonly int _planeLength;

    // The row's points, in whole groups of four vectors.
    private readonly int _padded;

    // In the order of the tour. A mask has a bit for each ramp that is on.
    private readonly RentedFloats _i;
    private readonly RentedFloats _q;
    private readonly RentedFloats _masks;

    private readonly RentedFloats _plane;
    private readonly RentedFloats _odds;
    private readonly RentedFloats _scales = new(Chunk);

    // Those of all the samples so far, and then those of each ramp.
    private readonly RentedFloats _moments;

    private RampMoments(RampLogits logits, int samples)
    {
        (_logits, _rowLength, _planeLength) = (logits, logits.RowLength, logits.Planes.Length);
        _padded = (logits.Order + (4 * T.Count) - 1) & -(4 * T.Count);
        int length = LaneSpans.WholeVectors<T>(samples);
        (_i, _q, _masks) = (new RentedFloats(length), new RentedFloats(length), new RentedFloats(length));
        (_plane, _odds) = (new RentedFloats(_planeLength), new RentedFloats(Chunk * _padded));
        _moments = new RentedFloats(logits.MomentsLength);
        _moments.Span.Clear();
        logits.Planes.CopyTo(_plane.Span);
        _plane.Span[logits.Order.._rowLength].Fill(float.MinValue);
    }

    private Span<uint> Masks => MemoryMarshal.Cast<float, uint>(_masks.Span);

    /// <inheritdoc cref="RampLogits.FindMoments"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Find(RampLogits logits, ReadOnlySpan<ushort> sent, PointSet samples, Span<float> moments)
    {
        using var walk = new RampMoments<T>(logits, sent.Length);
        using var memory = new RentedFloats(sent.Length);
        Span<int> places = MemoryMarshal.Cast<float, int>(memory.Span);
        Tour.Through<T>(samples, places);
        walk.Take(samples, places);
        uint rampsOn = 0;
        for (int first = 0; first < sent.Length; first += Chunk)
        {
            int count = Math.Min(Chunk, sent.Length - first);
            walk.FindLogits(first, count, rampsOn);
            walk.FindOdds(places.Slice(first, count), sent);
            walk.AddMoments(first, count, rampsOn);
            rampsOn = walk.Masks[first + count - 1];
        }

        walk.TurnMoments(rampsOn, 0);
        walk._moments.Span.CopyTo(moments);
    }

    public void Dispose()
    {
        _i.Dispose();
        _q.Dispose();
        _masks.Dispose();
        _plane.Dispose();
        _odds.Dispose();
        _scales.Dispose();
        _moments.Dispose();
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Take(PointSet samples, ReadOnlySpan<int> places)
    {
        Span<float> allI = _i.Span;
        Span<float> allQ = _q.Span;
        allI[places.Length..].Clear();
        allQ[places.Length..].Clear();
        for (int n = 0; n < places.Length; n++)
        {
            (allI[n], allQ[n]) = (samples.I[places[n]], samples.Q[places[n]]);
        }

        for (int n = 0; n < places.Length; n += T.Count)
        {
            (T i, T q) = (T.Load(in allI[n], 0), T.Load(in allQ[n], 0));
            (T mask, T bit) = (default, T.CreateBits(1));
            foreach (ref readonly Ramp ramp in _logits.Ramps.AsSpan())
            {
                T input = T.MultiplyAdd(q, T.Create(ramp.SlopeQ), T.Create(ramp.Offset));
                mask |= bit & T.LessThan(default, T.MultiplyAdd(i, T.Create(ramp.SlopeI), input));
                bit = T.AddBits(bit, bit);
            }

            T.Store(mask, ref _masks[n], 0);
        }
    }

    /// <summary>Leaves a row of logits for each sample, and its largest as the scale.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void FindLogits(int first, int count, uint rampsOn)
    {
        ReadOnlySpan<uint> masks = Masks.Slice(first, count);
        ref float constants = ref _plane[0];
        ref float slopesI = ref _plane[_rowLength];
        ref float slopesQ = ref _plane[2 * _rowLength];
        for (int n = 0; n < masks.Length; rampsOn = masks[n++])
        {
            for (uint turned = rampsOn ^ masks[n]; turned != 0; turned &= turned - 1)
            {
                int index = BitOperations.TrailingZeroCount(turned);
                ref readonly Ramp ramp = ref _logits.Ramps[index];
                T sign = T.CreateBits(rampsOn >> index << 31);
                T offset = T.Create(ramp.Offset) ^ sign;
                (T slopeI, T slopeQ) = (T.Create(ramp.SlopeI) ^ sign, T.Create(ramp.SlopeQ) ^ sign);
                ref float weights = ref _logits.WeightsOf(index)[0];
                for (nint point = 0, end = _padded; point < end; point += T.Count)
                {
                    T weight = T.Load(in weights, point);
                    T.Store(T.MultiplyAdd(weight, offset, T.Load(in constants, point)), ref constants, point);
                    T.Store(T.MultiplyAdd(weight, slopeI, T.Load(in slopesI, point)), ref slopesI, point);
                    T.Store(T.MultiplyAdd(weight, slopeQ, T.Load(in slopesQ, point)), ref slopesQ, point);
                }
            }

            (T i, T q, T largest) = (T.Create(_i[first + n]), T.Create(_q[first + n]), T.Create(float.MinValue));
            ref float logits = ref _odds[n * _padded];
            for (nint point = 0, end = _padded; point < end; point += T.Count)
            {
                T logit = T.MultiplyAdd(i, T.Load(in slopesI, point), T.Load(in constants, point));
                logit = T.MultiplyAdd(q, T.Load(in slopesQ, point), logit);
                T.Store(logit, ref logits, point);
                largest = T.Max(largest, logit);
            }

            _scales[n] = -LaneMath.Least(-largest);
        }
    }

    /// <summary>Turns each row into δ over its scale.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void FindOdds(ReadOnlySpan<int> places, ReadOnlySpan<ushort> sent)
    {
        Span<float> scales = _scales.Span[..places.Length];
        for (int n = 0; n < scales.Length; n++)
        {
            (T largest, T total) = (T.Create(scales[n]), default);
            ref float row = ref _odds[n * _padded];
            for (nint point = 0, end = _padded; point < end; point += 4 * T.Count)
            {
                ref float odds = ref Unsafe.Add(ref row, point);
                (T a, T b) = (T.Load(in odds, 0) - largest, T.Load(in odds, T.Count) - largest);
                (T c, T d) = (T.Load(in odds, 2 * T.Count) - largest, T.Load(in odds, 3 * T.Count) - largest);
                LaneMath.Exp2OfFour(ref a, ref b, ref c, ref d, SmallestBits);
                T.Store(a, ref odds, 0);
                T.Store(b, ref odds, T.Count);
                T.Store(c, ref odds, 2 * T.Count);
                T.Store(d, ref odds, 3 * T.Count);
                total += a + b + (c + d);
            }

            scales[n] = T.Sum(total);
        }

        for (int n = 0; n < scales.Length; n++)
        {
            _odds[(n * _padded) + sent[places[n]]] -= scales[n];
            scales[n] = 1 / scales[n];
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void AddMoments(int first, int count, uint rampsOn)
    {
        ReadOnlySpan<uint> masks = Masks.Slice(first, count);
        ref float sums = ref _moments[0];
        ref float sumsI = ref _moments[_rowLength];
        ref float sumsQ = ref _moments[2 * _rowLength];
        for (int n = 0; n < masks.Length; rampsOn = masks[n++])
        {
            TurnMoments(rampsOn, masks[n]);
            T scale = T.Create(_scales[n]);
            (T i, T q) = (scale * T.Create(_i[first + n]), scale * T.Create(_q[first + n]));
            ref float row = ref _odds[n * _padded];
            for (nint point = 0, end = _padded; point < end; point += T.Count)
            {
                T odds = T.Load(in row, point);
                T.Store(T.MultiplyAdd(odds, scale, T.Load(in sums, point)), ref sums, point);
                T.Store(T.MultiplyAdd(odds, i, T.Load(in sumsI, point)), ref sumsI, point);
                T.Store(T.MultiplyAdd(odds, q, T.Load(in sumsQ, point)), ref sumsQ, point);
            }
        }
    }

    /// <summary>A ramp loses the running sums as it turns on, and gains them as it turns off.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TurnMoments(uint before, uint after)
    {
        ref float running = ref _moments[0];
        for (uint turned = before ^ after; turned != 0; turned &= turned - 1)
        {
            int index = BitOperations.TrailingZeroCount(turned);
            T sign = T.Create(1f) ^ T.CreateBits(after >> index << 31);
            ref float own = ref _moments[(1 + index) * _planeLength];
            for (nint at = 0, end = _planeLength; at < end; at += 2 * T.Count)
            {
                T.Store(T.MultiplyAdd(sign, T.Load(in running, at), T.Load(in own, at)), ref own, at);
                nint next = at + T.Count;
                T.Store(T.MultiplyAdd(sign, T.Load(in running, next), T.Load(in own, next)), ref own, next);
            }
        }
    }
}

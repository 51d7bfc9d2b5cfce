using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>
/// A single-precision FFT for filtering: the spectrum stays in bit-reversed order, so nothing is ever reordered.
/// </summary>
/// <remarks>
/// Radix 2, in place, by decimation in frequency forward and in time back. Safe from several threads at once.
/// </remarks>
internal sealed class ScrambledFft
{
    /// <summary>Two of the widest vectors.</summary>
    public const int MinSize = 2 * WidestVector;
    private const int WidestVector = 16;

    // Cosines and sines. The stage that pairs samples h apart finds exp(−jπk/h) at column h + k.
    private readonly Matrix32 _twiddles;

    // For the stages within a vector, three rows each: the sign that a lane takes in its butterfly, then its twiddle.
    private readonly Matrix32 _laneFactors = new(3 * BitOperations.Log2(WidestVector), WidestVector);

    public ScrambledFft(int size)
    {
        if (size < MinSize || !BitOperations.IsPow2(size))
        {
            throw new ArgumentOutOfRangeException(
                nameof(size),
                size,
                $"The size must be a power of two from {MinSize}."
            );
        }

        _twiddles = new Matrix32(2, size);
        for (int column = 1; column < size; column++)
        {
            int half = 1 << BitOperations.Log2((uint)column);
            (double sin, double cos) = double.SinCosPi((double)(half - column) / half);
            (_twiddles[0, column], _twiddles[1, column]) = ((float)cos, (float)sin);
        }

        for (int half = 1, row = 0; half < WidestVector; half *= 2, row += 3)
        {
            for (int lane = 0; lane < WidestVector; lane++)
            {
                int column = lane % (2 * half);
                (_laneFactors[row, lane], _laneFactors[row + 1, lane], _laneFactors[row + 2, lane]) =
                    column < half ? (1, 1, 0) : (-1f, _twiddles[0, column], _twiddles[1, column]);
            }
        }
    }

    public int Size => _twiddles.Columns;

    /// <summary>The frequency at a place in the spectrum, in cycles a sample, from −½ up to ½.</summary>
    public double Frequency(int place)
    {
        int bin = 0;
        for (int bit = 1; bit < Size; bit *= 2, place /= 2)
        {
            bin = (2 * bin) + (place % 2);
        }

        return (double)(bin < Size / 2 ? bin : bin - Size) / Size;
    }

    /// <summary>X(f) = Σ x[n]·exp(−j2πfn).</summary>
    public void Forward(Span<float> i, Span<float> q)
    {
        if (Lanes512.IsSupported)
        {
            Forward<Lanes512>(i, q);
        }
        else
        {
            Forward<LanesNative>(i, q);
        }
    }

    /// <summary>Undoes <see cref="Forward"/>, scale included.</summary>
    public void Inverse(Span<float> i, Span<float> q)
    {
        if (Lanes512.IsSupported)
        {
            Inverse<Lanes512>(i, q);
        }
        else
        {
            Inverse<LanesNative>(i, q);
        }
    }

    /// <summary>The definition of one place of <see cref="Forward"/>'s result.</summary>
    public Complex ForwardReference(ReadOnlySpan<float> i, ReadOnlySpan<float> q, int place)
    {
        double frequency = Frequency(place);
        Complex sum = 0;
        for (int n = 0; n < Size; n++)
        {
            sum += new Complex(i[n], q[n]) * Complex.FromPolarCoordinates(1, -Math.Tau * frequency * n);
        }

        return sum;
    }

    public void Forward<T>(Span<float> i, Span<float> q)
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(Size, i.Length, q.Length);
        for (int half = Size / 2; half >= T.Count; half /= 2)
        {
            Split<T>(ref i[0], ref q[0], half);
        }

        for (int half = T.Count / 2; half >= 1; half /= 2)
        {
            SplitLanes<T>(ref i[0], ref q[0], half);
        }
    }

    public void Inverse<T>(Span<float> i, Span<float> q)
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(Size, i.Length, q.Length);
        for (int half = 1; half < T.Count; half *= 2)
        {
            JoinLanes<T>(ref i[0], ref q[0], half);
        }

        for (int half = T.Count; half < Size; half *= 2)
        {
            Join<T>(ref i[0], ref q[0], half);
        }

        TensorPrimitives.Multiply(i, 1f / Size, i);
        TensorPrimitives.Multiply(q, 1f / Size, q);
    }

    // (a, b) ← (a + b, (a − b)·w)
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Split<T>(ref float i, ref float q, nint half)
        where T : unmanaged, ILanes<T>
    {
        ref float cosines = ref _twiddles[0, (int)half],
            sines = ref _twiddles[1, (int)half];
        for (nint pair = 0, pairs = Size / 2; pair < pairs; pair += T.Count)
        {
            nint k = pair & (half - 1),
                a = (2 * pair) - k,
                b = a + half;
            T aI = T.Load(in i, a),
                aQ = T.Load(in q, a),
                bI = T.Load(in i, b),
                bQ = T.Load(in q, b);
            T cos = T.Load(in cosines, k),
                sin = T.Load(in sines, k),
                x = aI - bI,
                y = aQ - bQ;
            T.Store(aI + bI, ref i, a);
            T.Store(aQ + bQ, ref q, a);
            T.Store((x * cos) - (y * sin), ref i, b);
            T.Store(T.MultiplyAdd(x, sin, y * cos), ref q, b);
        }
    }

    // (a, b) ← (a + b·w*, a − b·w*)
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Join<T>(ref float i, ref float q, nint half)
        where T : unmanaged, ILanes<T>
    {
        ref float cosines = ref _twiddles[0, (int)half],
            sines = ref _twiddles[1, (int)half];
        for (nint pair = 0, pairs = Size / 2; pair < pairs; pair += T.Count)
        {
            nint k = pair & (half - 1),
                a = (2 * pair) - k,
                b = a + half;
            T aI = T.Load(in i, a),
                aQ = T.Load(in q, a),
                bI = T.Load(in i, b),
                bQ = T.Load(in q, b);
            T cos = T.Load(in cosines, k),
                sin = T.Load(in sines, k),
                x = T.MultiplyAdd(bQ, sin, bI * cos),
                y = (bQ * cos) - (bI * sin);
            T.Store(aI + x, ref i, a);
            T.Store(aQ + y, ref q, a);
            T.Store(aI - x, ref i, b);
            T.Store(aQ - y, ref q, b);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void SplitLanes<T>(ref float i, ref float q, int half)
        where T : unmanaged, ILanes<T>
    {
        (T partners, T sign, T cos, T sin) = LaneStage<T>(half);
        for (nint n = 0, size = Size; n < size; n += T.Count)
        {
            T ownI = T.Load(in i, n),
                ownQ = T.Load(in q, n);
            T x = T.MultiplyAdd(ownI, sign, T.Shuffle(ownI, partners)),
                y = T.MultiplyAdd(ownQ, sign, T.Shuffle(ownQ, partners));
            T.Store((x * cos) - (y * sin), ref i, n);
            T.Store(T.MultiplyAdd(x, sin, y * cos), ref q, n);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void JoinLanes<T>(ref float i, ref float q, int half)
        where T : unmanaged, ILanes<T>
    {
        (T partners, T sign, T cos, T sin) = LaneStage<T>(half);
        for (nint n = 0, size = Size; n < size; n += T.Count)
        {
            T ownI = T.Load(in i, n),
                ownQ = T.Load(in q, n);
            T x = T.MultiplyAdd(ownQ, sin, ownI * cos),
                y = (ownQ * cos) - (ownI * sin);
            T.Store(T.MultiplyAdd(x, sign, T.Shuffle(x, partners)), ref i, n);
            T.Store(T.MultiplyAdd(y, sign, T.Shuffle(y, partners)), ref q, n);
        }
    }

    private (T Partners, T Sign, T Cos, T Sin) LaneStage<T>(int half)
        where T : unmanaged, ILanes<T>
    {
        int row = 3 * BitOperations.Log2((uint)half);
        return (
            T.CountingBits(0) ^ T.CreateBits((uint)half),
            T.Load(in _laneFactors[row, 0], 0),
            T.Load(in _laneFactors[row + 1, 0], 0),
            T.Load(in _laneFactors[row + 2, 0], 0)
        );
    }
}

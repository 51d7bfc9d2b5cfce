using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LabCkf.Numerics;

/// <summary>
/// Blind phase search: for each sample, the test phase that brings its window nearest to the alphabet.
/// </summary>
/// <remarks>
/// The window is the total number of symbols: for sample n it runs from n − ⌊W/2⌋ for W samples, cut short at the ends.
/// The search is exact up to single-precision ties.
/// In the kernel here every sample meets every point at every phase, which suits only small searches.
/// <see cref="BoundedPhaseSearch{T}"/> takes the rest.
/// </remarks>
internal static class PhaseSearch
{
    // Short enough for the working set to stay in the first-level cache.
    private const int BlockSymbols = 2048;
    private const int VectorsAtOnce = 4;

    // An alphabet is crowded if this share of its points have less than this share of its mean power.
    private const float CrowdPointShare = 0.75f;
    private const float CrowdPowerShare = 0.06f;

    /// <param name="phaseTurns">Receives i/N for the best of the N test phases.</param>
    /// <param name="sectors">
    /// A divisor of N, if the alphabet maps onto itself under 1/this of a turn. Only the first sector is searched.
    /// </param>
    public static void Search(
        PointSet alphabet,
        PointSet samples,
        int testPhases,
        int window,
        Span<float> phaseTurns,
        int sectors = 1
    )
    {
        if (Lanes512.IsSupported)
        {
            SearchFastest<Lanes512>(alphabet, samples, testPhases, window, phaseTurns, sectors);
        }
        else
        {
            SearchFastest<LanesNative>(alphabet, samples, testPhases, window, phaseTurns, sectors);
        }
    }

    /// <summary>
    /// The definition: the sum that the search minimises over the test phases, for sample <paramref name="n"/>.
    /// </summary>
    public static double WindowCostReference(PointSet alphabet, PointSet samples, int window, int n, double phaseTurns)
    {
        (double sin, double cos) = double.SinCosPi(2 * phaseTurns);
        double cost = 0;
        for (int k = Math.Max(0, n - (window / 2)); k < Math.Min(samples.Length, n - (window / 2) + window); k++)
        {
            double i = (samples.I[k] * cos) + (samples.Q[k] * sin),
                q = (samples.Q[k] * cos) - (samples.I[k] * sin);
            double nearest = double.MaxValue;
            for (int point = 0; point < alphabet.Length; point++)
            {
                nearest = Math.Min(nearest, alphabet.SquaredDistance(point, i, q));
            }

            cost += nearest;
        }

        return cost;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static void Search<T>(
        PointSet alphabet,
        PointSet samples,
        int testPhases,
        int window,
        Span<float> phaseTurns,
        int sectors = 1
    )
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(samples.Length, phaseTurns.Length);
        Span<Term> terms = stackalloc Term[alphabet.Length];
        for (int point = 0; point < terms.Length; point++)
        {
            float i = alphabet.I[point],
                q = alphabet.Q[point],
                power = (i * i) + (q * q);
            terms[point] = new Term(-2 * i, -2 * q, power, 2 * power);
        }

        int block = Math.Max(BlockSymbols, 4 * window);
        int stride = block + window + (2 * VectorsAtOnce * T.Count);
        float[] scratch = ArrayPool<float>.Shared.Rent(5 * stride);
        Span<float> forward = scratch.AsSpan(0, stride),
            opposite = scratch.AsSpan(stride, stride),
            sums = scratch.AsSpan(2 * stride, stride);
        Span<float> bestCost = scratch.AsSpan(3 * stride, stride),
            bestTurns = scratch.AsSpan(4 * stride, stride);

        // Stale values past the end are never used, but a denormal or NaN among them would slow the adders.
        scratch.AsSpan(0, 5 * stride).Clear();

        // Half a turn only negates a sample, so an even number of test phases is searched two at a time.
        bool inPairs = sectors == 1 && testPhases % 2 == 0;
        for (int start = 0; start < samples.Length; start += block)
        {
            int count = Math.Min(block, samples.Length - start),
                reach = count + window - 1;
            int origin = start - (window / 2),
                first = Math.Max(0, origin),
                known = Math.Min(samples.Length, origin + reach) - first;
            int lead = first - origin;
            bestCost.Fill(float.MaxValue);
            for (int phase = 0; phase < testPhases / (inPairs ? 2 : sectors); phase++)
            {
                float turns = (float)phase / testPhases;
                NearestDistances<T>(terms, samples.Slice(first, known), turns, forward[lead..], opposite[lead..]);
                for (int half = 0; half < (inPairs ? 2 : 1); half++)
                {
                    Span<float> distances = half == 0 ? forward : opposite;
                    distances[..lead].Clear();
                    distances[(lead + known)..].Clear();
                    SumWindows<T>(distances, count, window, sums);
                    KeepBest<T>(sums, count, turns + (0.5f * half), bestCost, bestTurns);
                }
            }

            bestTurns[..count].CopyTo(phaseTurns[start..]);
        }

        ArrayPool<float>.Shared.Return(scratch);
    }

    private static void SearchFastest<T>(
        PointSet alphabet,
        PointSet samples,
        int testPhases,
        int window,
        Span<float> phaseTurns,
        int sectors
    )
        where T : unmanaged, ILanes<T>
    {
        if (BoundsPay(alphabet.Length, samples.Length, testPhases, window, sectors) && !IsCrowded(alphabet))
        {
            BoundedPhaseSearch<T>.Search(alphabet, samples, testPhases, window, phaseTurns, sectors);
        }
        else
        {
            Search<T>(alphabet, samples, testPhases, window, phaseTurns, sectors);
        }
    }

    // Both times are rough fits, in nanoseconds a symbol on AVX2. Only their ratio matters.
    private static bool BoundsPay(int order, int symbols, int testPhases, int window, int sectors)
    {
        double nsPerPoint = sectors == 1 ? 0.05 : 0.1;
        double everyPointNs = (1.2 + (nsPerPoint * order)) * testPhases / sectors;
        double boundedNs = 15 + (370.0 * order / symbols) + (600.0 / window);
        return boundedNs < everyPointNs;
    }

    // A probe of the published joint filter throws one point far out, which leaves the others huddled at the origin.
    // The bounds are then too coarse to rule out any phase.
    private static bool IsCrowded(PointSet alphabet)
    {
        float energy = TensorPrimitives.SumOfSquares(alphabet.I) + TensorPrimitives.SumOfSquares(alphabet.Q);
        float crowdPower = CrowdPowerShare * energy / alphabet.Length;
        int crowd = 0;
        for (int point = 0; point < alphabet.Length; point++)
        {
            crowd += alphabet.SquaredDistance(point, 0, 0) < crowdPower ? 1 : 0;
        }

        return crowd > CrowdPointShare * alphabet.Length;
    }

    // |z − c|² = |z|² + (|c|² − 2z·c), and for −z the bracket is 2|c|² less itself.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void NearestDistances<T>(
        ReadOnlySpan<Term> terms,
        PointSet samples,
        float turns,
        Span<float> forward,
        Span<float> opposite
    )
        where T : unmanaged, ILanes<T>
    {
        (float sin, float cos) = float.SinCosPi(2 * turns);
        Span<T> x = stackalloc T[VectorsAtOnce],
            y = stackalloc T[VectorsAtOnce];
        for (int n = 0; n < samples.Length; n += VectorsAtOnce * T.Count)
        {
            for (int v = 0; v < VectorsAtOnce; v++)
            {
                int offset = Math.Min(n + (v * T.Count), samples.Length);
                T i = LaneSpans.Load<T>(samples.I, offset),
                    q = LaneSpans.Load<T>(samples.Q, offset);
                x[v] = T.MultiplyAdd(i, T.Create(cos), q * T.Create(sin));
                y[v] = T.MultiplyAdd(q, T.Create(cos), i * T.Create(-sin));
            }

            Span<T> f = MemoryMarshal.Cast<float, T>(forward[n..]),
                o = MemoryMarshal.Cast<float, T>(opposite[n..]);
            if (T.Count >= 16)
            {
                NearestOfFour<T>(terms, x, y, f, o);
            }
            else
            {
                // Narrower processors have 16 registers, which hold only two vectors' worth of state.
                NearestOfTwo<T>(terms, x, y, f, o);
                NearestOfTwo<T>(terms, x[2..], y[2..], f[2..], o[2..]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void NearestOfFour<T>(
        ReadOnlySpan<Term> terms,
        ReadOnlySpan<T> x,
        ReadOnlySpan<T> y,
        Span<T> forward,
        Span<T> opposite
    )
        where T : unmanaged, ILanes<T>
    {
        Nearest<T> a = new(x[0], y[0]),
            b = new(x[1], y[1]),
            c = new(x[2], y[2]),
            d = new(x[3], y[3]);
        foreach (ref readonly Term term in terms)
        {
            T i = T.Create(term.MinusTwoI),
                q = T.Create(term.MinusTwoQ),
                power = T.Create(term.Power),
                twicePower = T.Create(term.TwicePower);
            a.Meet(i, q, power, twicePower);
            b.Meet(i, q, power, twicePower);
            c.Meet(i, q, power, twicePower);
            d.Meet(i, q, power, twicePower);
        }

        a.Finish(out forward[0], out opposite[0]);
        b.Finish(out forward[1], out opposite[1]);
        c.Finish(out forward[2], out opposite[2]);
        d.Finish(out forward[3], out opposite[3]);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void NearestOfTwo<T>(
        ReadOnlySpan<Term> terms,
        ReadOnlySpan<T> x,
        ReadOnlySpan<T> y,
        Span<T> forward,
        Span<T> opposite
    )
        where T : unmanaged, ILanes<T>
    {
        Nearest<T> a = new(x[0], y[0]),
            b = new(x[1], y[1]);
        foreach (ref readonly Term term in terms)
        {
            T i = T.Create(term.MinusTwoI),
                q = T.Create(term.MinusTwoQ),
                power = T.Create(term.Power),
                twicePower = T.Create(term.TwicePower);
            a.Meet(i, q, power, twicePower);
            b.Meet(i, q, power, twicePower);
        }

        a.Finish(out forward[0], out opposite[0]);
        b.Finish(out forward[1], out opposite[1]);
    }

    // Doubles the run length in place and adds the runs that the window's binary digits call for.
    // Unlike a running sum, this vectorises and its rounding error does not build up along the frame.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void SumWindows<T>(Span<float> distances, int count, int window, Span<float> sums)
        where T : unmanaged, ILanes<T>
    {
        ref float runs = ref distances[0],
            total = ref sums[0];
        for (int run = 1, covered = 0; ; run *= 2)
        {
            if ((window & run) != 0)
            {
                for (nint n = 0; n < count; n += T.Count)
                {
                    T part = T.Load(in runs, n + covered);
                    T.Store(covered == 0 ? part : part + T.Load(in total, n), ref total, n);
                }

                covered += run;
            }

            if (covered == window)
            {
                return;
            }

            for (nint n = 0; n < count + window - (2 * run); n += T.Count)
            {
                T.Store(T.Load(in runs, n) + T.Load(in runs, n + run), ref runs, n);
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void KeepBest<T>(
        ReadOnlySpan<float> costs,
        int count,
        float turns,
        Span<float> bestCost,
        Span<float> bestTurns
    )
        where T : unmanaged, ILanes<T>
    {
        for (nint n = 0; n < count; n += T.Count)
        {
            T cost = T.Load(in costs[0], n),
                best = T.Load(in bestCost[0], n);
            T.Store(T.Select(T.LessThan(cost, best), T.Create(turns), T.Load(in bestTurns[0], n)), ref bestTurns[0], n);
            T.Store(T.Min(cost, best), ref bestCost[0], n);
        }
    }

    private readonly record struct Term(float MinusTwoI, float MinusTwoQ, float Power, float TwicePower);

    /// <summary>The search of one vector of samples, and of their negatives, for the nearest point.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private struct Nearest<T>(T x, T y)
        where T : unmanaged, ILanes<T>
    {
        private T _forward = T.Create(float.MaxValue);
        private T _opposite = T.Create(float.MaxValue);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Meet(T minusTwoI, T minusTwoQ, T power, T twicePower)
        {
            T bracket = T.MultiplyAdd(y, minusTwoQ, T.MultiplyAdd(x, minusTwoI, power));
            _forward = T.Min(_forward, bracket);
            _opposite = T.Min(_opposite, twicePower - bracket);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Finish(out T forward, out T opposite)
        {
            T power = T.MultiplyAdd(x, x, y * y);
            forward = _forward + power;
            opposite = _opposite + power;
        }
    }
}

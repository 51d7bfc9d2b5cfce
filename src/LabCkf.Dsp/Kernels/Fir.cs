using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>Filters in correlation form: output[n] += Σ taps[k]·input[n + k].</summary>
internal static class Fir
{
    /// <summary>Adds a complex filter, centred on its middle tap, wherever it does not overhang the input.</summary>
    public static void AddCentred(Signal input, ReadOnlySpan<Complex> taps, Signal output)
    {
        Signal inside = output.Slice(taps.Length / 2, input.Length - taps.Length + 1);
        Add(input.I, taps, Complex.One, inside);
        Add(input.Q, taps, Complex.ImaginaryOne, inside);
    }

    /// <summary>A real input through the complex taps, each times <paramref name="factor"/>.</summary>
    public static void Add(ReadOnlySpan<float> input, ReadOnlySpan<Complex> taps, Complex factor, Signal output)
    {
        float[] real = new float[taps.Length],
            imaginary = new float[taps.Length];
        for (int k = 0; k < taps.Length; k++)
        {
            Complex tap = taps[k] * factor;
            (real[k], imaginary[k]) = ((float)tap.Real, (float)tap.Imaginary);
        }

        Add(input, real, imaginary, output.I, output.Q);
    }

    /// <summary>One real input through two real filters at once.</summary>
    public static void Add(
        ReadOnlySpan<float> input,
        ReadOnlySpan<float> tapsA,
        ReadOnlySpan<float> tapsB,
        Span<float> a,
        Span<float> b
    )
    {
        if (Lanes512.IsSupported)
        {
            Add<Lanes512>(input, tapsA, tapsB, a, b);
        }
        else
        {
            Add<LanesNative>(input, tapsA, tapsB, a, b);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static void AddReference(ReadOnlySpan<float> input, ReadOnlySpan<float> taps, Span<float> output)
    {
        for (int n = 0; n < output.Length; n++)
        {
            float sum = 0;
            for (int k = 0; k < taps.Length; k++)
            {
                sum += taps[k] * input[n + k];
            }

            output[n] += sum;
        }
    }

    // Inlined into its caller, a kernel uses up the JIT's budget and its lane operators become calls.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static void Add<T>(
        ReadOnlySpan<float> input,
        ReadOnlySpan<float> tapsA,
        ReadOnlySpan<float> tapsB,
        Span<float> a,
        Span<float> b
    )
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(tapsA.Length, tapsB.Length);
        LaneSpans.RequireSameLength(a.Length, b.Length);
        ArgumentOutOfRangeException.ThrowIfLessThan(input.Length, a.Length + tapsA.Length - 1);
        int n = 0;
        for (; n <= a.Length - (4 * T.Count); n += 4 * T.Count)
        {
            ref float x = ref Unsafe.Add(ref MemoryMarshal.GetReference(input), n);
            T a0 = default,
                a1 = default,
                a2 = default,
                a3 = default,
                b0 = default,
                b1 = default,
                b2 = default,
                b3 = default;
            for (int k = 0; k < tapsA.Length; k++)
            {
                T tapA = T.Create(tapsA[k]),
                    tapB = T.Create(tapsB[k]);
                T x0 = T.Load(in x, k),
                    x1 = T.Load(in x, (nint)k + T.Count),
                    x2 = T.Load(in x, (nint)k + (2 * T.Count)),
                    x3 = T.Load(in x, (nint)k + (3 * T.Count));
                a0 = T.MultiplyAdd(x0, tapA, a0);
                b0 = T.MultiplyAdd(x0, tapB, b0);
                a1 = T.MultiplyAdd(x1, tapA, a1);
                b1 = T.MultiplyAdd(x1, tapB, b1);
                a2 = T.MultiplyAdd(x2, tapA, a2);
                b2 = T.MultiplyAdd(x2, tapB, b2);
                a3 = T.MultiplyAdd(x3, tapA, a3);
                b3 = T.MultiplyAdd(x3, tapB, b3);
            }

            AddTo(ref a[n], a0, a1, a2, a3);
            AddTo(ref b[n], b0, b1, b2, b3);
        }

        if (n < a.Length)
        {
            AddReference(input[n..], tapsA, a[n..]);
            AddReference(input[n..], tapsB, b[n..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTo<T>(ref float output, T first, T second, T third, T fourth)
        where T : unmanaged, ILanes<T>
    {
        T.Store(T.Load(in output, 0) + first, ref output, 0);
        T.Store(T.Load(in output, T.Count) + second, ref output, T.Count);
        T.Store(T.Load(in output, 2 * T.Count) + third, ref output, 2 * T.Count);
        T.Store(T.Load(in output, 3 * T.Count) + fourth, ref output, 3 * T.Count);
    }
}

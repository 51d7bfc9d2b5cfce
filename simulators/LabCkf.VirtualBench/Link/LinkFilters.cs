using System.Runtime.CompilerServices;
using LabCkf.Numerics;

namespace LabCkf.VirtualBench;

/// <summary>The link's short filters, which work in time.</summary>
internal static class LinkFilters
{
    private const int MaxHalfTaps = 2048;

    /// <summary>output[n] = Σ taps[k] × input[n + k].</summary>
    public static void Correlate(ReadOnlySpan<float> input, ReadOnlySpan<float> taps, Span<float> output)
    {
        if (Lanes512.IsSupported)
        {
            Correlate<Lanes512>(input, taps, output);
        }
        else
        {
            Correlate<LanesNative>(input, taps, output);
        }
    }

    public static void CorrelateReference(ReadOnlySpan<float> input, ReadOnlySpan<float> taps, Span<float> output)
    {
        for (int n = 0; n < output.Length; n++)
        {
            output[n] = 0;
            for (int k = 0; k < taps.Length; k++)
            {
                output[n] += taps[k] * input[n + k];
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static void Correlate<T>(ReadOnlySpan<float> input, ReadOnlySpan<float> taps, Span<float> output)
        where T : unmanaged, ILanes<T>
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(input.Length, output.Length + taps.Length - 1);
        int n = 0;
        for (; n <= output.Length - (4 * T.Count); n += 4 * T.Count)
        {
            // Four sums at once hide the latency of the additions.
            T a = default,
                b = default,
                c = default,
                d = default;
            ref readonly float window = ref input[n];
            for (int k = 0; k < taps.Length; k++)
            {
                T tap = T.Create(taps[k]);
                a = T.MultiplyAdd(tap, T.Load(in window, k), a);
                b = T.MultiplyAdd(tap, T.Load(in window, k + T.Count), b);
                c = T.MultiplyAdd(tap, T.Load(in window, k + (2 * T.Count)), c);
                d = T.MultiplyAdd(tap, T.Load(in window, k + (3 * T.Count)), d);
            }

            T.Store(a, ref output[n], 0);
            T.Store(b, ref output[n], T.Count);
            T.Store(c, ref output[n], 2 * T.Count);
            T.Store(d, ref output[n], 3 * T.Count);
        }

        CorrelateReference(input[n..], taps, output[n..]);
    }

    /// <summary>Filters a loop in place with |H(f)|² = 2^−(f/B)² and no delay. B is in cycles a sample.</summary>
    public static void GaussianLowPass(Span<float> loop, double bandwidth)
    {
        const int Steps = 512;
        int half = (int)Math.Min(MaxHalfTaps, 24 + (0.6 / bandwidth));
        double step = Math.Min(0.5, 6 * bandwidth) / Steps;
        float[] taps = new float[(2 * half) + 1];
        for (int point = 0; point < Steps; point++)
        {
            double frequency = (point + 0.5) * step,
                weight = 2 * step * double.Exp2(-0.5 * Math.Pow(frequency / bandwidth, 2));
            for (int k = -half; k <= half; k++)
            {
                taps[half + k] += (float)(weight * double.CosPi(2 * frequency * k));
            }
        }

        using var padded = new SampleBuffer(loop.Length + (2 * half));
        LoopSampler.Unroll(loop, -half, padded.Span);
        Correlate(padded.Span, taps, loop);
    }
}

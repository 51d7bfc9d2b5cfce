using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LabCkf.Numerics;

namespace LabCkf.VirtualBench;

/// <summary>Reads a looping waveform between its samples, with a Kaiser-windowed sinc.</summary>
/// <remarks>The error stays under −50 dB for content up to 0.44 of the waveform's sample rate.</remarks>
internal static class LoopSampler
{
    public const int Taps = 32;

    /// <summary>The taps before the sample at or below the position wanted.</summary>
    public const int Lead = (Taps / 2) - 1;

    private const int PhaseBits = 9,
        FractionBits = 36;
    private const double KaiserBeta = 5.8;

    // Row p is the kernel for the fraction p/512.
    private static readonly float[] Table =
    [
        .. Enumerable.Range(0, 1 << PhaseBits).SelectMany(phase => Kernel(phase / (double)(1 << PhaseBits))),
    ];

    /// <summary>The weights of samples −15 to 16 in the value at <paramref name="fraction"/> past sample 0.</summary>
    public static float[] Kernel(double fraction)
    {
        double[] weights = new double[Taps];
        for (int tap = 0; tap < Taps; tap++)
        {
            double distance = tap - Lead - fraction,
                edge = distance / (Taps / 2);
            weights[tap] =
                (distance == 0 ? 1 : double.SinPi(distance) / (Math.PI * distance))
                * BesselI0(KaiserBeta * Math.Sqrt(1 - (edge * edge)));
        }

        double gain = weights.Sum();
        return [.. weights.Select(weight => (float)(weight / gain))];
    }

    /// <summary>
    /// Fills <paramref name="window"/> with the loop's samples from <paramref name="first"/> on, which may be negative.
    /// </summary>
    public static void Unroll(ReadOnlySpan<float> loop, int first, Span<float> window)
    {
        for (int from = ((first % loop.Length) + loop.Length) % loop.Length; !window.IsEmpty; from = 0)
        {
            int count = Math.Min(window.Length, loop.Length - from);
            loop.Slice(from, count).CopyTo(window);
            window = window[count..];
        }
    }

    /// <summary>output[n] is the loop at position start + n × step + jitter, counted in its samples.</summary>
    public static void Sample(ReadOnlySpan<float> loop, double start, double step, Span<float> output, Sinusoid jitter)
    {
        if (Lanes512.IsSupported)
        {
            Sample<Lanes512>(loop, start, step, output, jitter);
        }
        else
        {
            Sample<LanesNative>(loop, start, step, output, jitter);
        }
    }

    public static void SampleReference(ReadOnlySpan<float> loop, double start, double step, Span<float> output)
    {
        float[] window = new float[Taps];
        for (int n = 0; n < output.Length; n++)
        {
            double position = start + (n * step),
                whole = Math.Floor(position);
            Unroll(loop, (int)(whole % loop.Length) - Lead, window);
            output[n] = Kernel(position - whole).Zip(window, (weight, sample) => weight * sample).Sum();
        }
    }

    public static void Sample<T>(
        ReadOnlySpan<float> loop,
        double start,
        double step,
        Span<float> output,
        Sinusoid jitter = default
    )
        where T : unmanaged, ILanes<T>
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(loop.Length, VirtualDevice.MaxSamples);
        using var padded = new SampleBuffer(loop.Length + Taps);
        Unroll(loop, -Lead, padded.Span);
        for (int first = 0, count; first < output.Length; first += count)
        {
            count = Math.Min(output.Length - first, jitter.StraightSamples);
            double position = start + (first * step) + jitter.At(first);
            SampleEvenly<T>(padded.Span, position, step + jitter.Slope(first, count), output.Slice(first, count));
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void SampleEvenly<T>(Span<float> padded, double start, double step, Span<float> output)
        where T : unmanaged, ILanes<T>
    {
        int length = padded.Length - Taps;
        ref float samples = ref MemoryMarshal.GetReference(padded);
        ref float table = ref MemoryMarshal.GetArrayDataReference(Table);

        // Half a phase is added, so that dropping the low bits rounds to the nearest row.
        ulong period = (ulong)length << FractionBits,
            stride = Wrapped(step, length);
        ulong position = Wrapped(start + (0.5 / (1 << PhaseBits)), length);
        for (int n = 0; n < output.Length; n++)
        {
            nint first = (nint)(position >> FractionBits),
                row = (nint)((position >> (FractionBits - PhaseBits)) & ((1 << PhaseBits) - 1)) * Taps;
            T sum = T.Load(in samples, first) * T.Load(in table, row);
            for (int tap = T.Count; tap < Taps; tap += T.Count)
            {
                sum = T.MultiplyAdd(T.Load(in samples, first + tap), T.Load(in table, row + tap), sum);
            }

            output[n] = T.Sum(sum);
            position += stride;
            position -= position >= period ? period : 0;
        }
    }

    private static ulong Wrapped(double position, int length) =>
        (ulong)Math.Round(Math.ScaleB(position - (Math.Floor(position / length) * length), FractionBits))
        % ((ulong)length << FractionBits);

    private static double BesselI0(double x)
    {
        double sum = 1,
            term = 1;
        for (int k = 1; k < 25; k++)
        {
            term *= x * x / (4 * k * k);
            sum += term;
        }

        return sum;
    }
}

using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// Filters a real signal and reads it at any evenly spaced times, from a table of the filter at many fractional delays.
/// </summary>
internal sealed class Resampler
{
    /// <summary>Rounding times to this grid leaves an error 66 dB down.</summary>
    private const int DelaysPerSymbol = 1024;
    private const int WidestVector = 16;
    private static readonly ConcurrentDictionary<
        (double RollOff, double SamplesPerSymbol, int Rate, double Offset),
        Resampler
    > Tables = new();

    private readonly float[] _table;
    private readonly int _delayBits;

    private Resampler(double leastTaps, double samplesPerSymbol, Func<double, int, double> response)
    {
        Taps = WidestVector * (int)Math.Ceiling(leastTaps / WidestVector);
        _delayBits = Math.Max(0, (int)Math.Ceiling(Math.Log2(DelaysPerSymbol / samplesPerSymbol)));
        _table = new float[Taps << _delayBits];
        for (int entry = 0; entry < _table.Length; entry++)
        {
            (int delay, int tap) = Math.DivRem(entry, Taps);
            _table[entry] = (float)response(tap - ((Taps / 2) - 1) - Math.ScaleB(delay, -_delayBits), Taps);
        }
    }

    public int Taps { get; }

    /// <summary>Pulse shaping: the input is one value a symbol.</summary>
    public static Resampler RootRaisedCosine(double rollOff) =>
        Cached((rollOff, 0, 0, 0), () =>
            new Resampler(2 * Pulse.HalfSpanSymbols(rollOff), 1, (time, _) => Pulse.At(time, rollOff))
        );

    /// <summary>Passes the signal, and stops what would fold onto it at the output's rate.</summary>
    /// <param name="rate">Of the output, in samples a symbol.</param>
    /// <param name="offset">The greatest frequency offset to pass, in symbol rates.</param>
    public static Resampler AntiAlias(
        double rollOff,
        double samplesPerSymbol,
        int rate = 2,
        double offset = SignalFormat.MaxOffsetPerSymbolRate
    ) => Cached((rollOff, samplesPerSymbol, rate, offset), () =>
        {
            double band = Math.Min(rate, samplesPerSymbol);
            double transition = Math.Max(0.08, band - (1 + rollOff + (2 * offset)));
            return new Resampler(4.6 * samplesPerSymbol / transition, samplesPerSymbol, (time, taps) =>
                WindowedSinc(time, band / samplesPerSymbol, taps / 2.0)
            );
        });

    /// <summary>
    /// A low-pass filter of unit gain under a Kaiser window; <paramref name="band"/> is its two-sided width in sample
    /// rates.
    /// </summary>
    public static double WindowedSinc(double time, double band, double halfSpan)
    {
        const double Shape = 7;
        double inside = 1 - (time * time / (halfSpan * halfSpan));
        double sinc = Math.Abs(time) < 1e-9 ? band : double.SinPi(band * time) / (Math.PI * time);
        return inside <= 0 ? 0 : sinc * BesselI0(Shape * Math.Sqrt(inside)) / BesselI0(Shape);
    }

    /// <summary>
    /// output[n] = gain·(filtered input at first + n·step − offset), or 0 where the filter would overhang the input.
    /// </summary>
    public void Resample(
        ReadOnlySpan<float> input,
        double first,
        double step,
        float offset,
        float gain,
        Span<float> output
    )
    {
        if (Lanes512.IsSupported)
        {
            Resample<Lanes512>(input, first, step, offset, gain, output);
        }
        else
        {
            Resample<LanesNative>(input, first, step, offset, gain, output);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public void Resample<T>(
        ReadOnlySpan<float> input,
        double first,
        double step,
        float offset,
        float gain,
        Span<float> output
    )
        where T : unmanaged, ILanes<T>
    {
        ref float samples = ref MemoryMarshal.GetReference(input);
        ref float table = ref MemoryMarshal.GetArrayDataReference(_table);
        int taps = Taps,
            bits = _delayBits;
        long lastStart = input.Length - taps,
            delayMask = (1L << bits) - 1;
        double position = Math.ScaleB(first - ((taps / 2) - 1), bits) + 0.5,
            stride = Math.ScaleB(step, bits);
        T shift = T.Create(offset);
        for (int n = 0; n < output.Length; n++, position += stride)
        {
            long ticks = double.ConvertToIntegerNative<long>(position);
            long start = ticks >> bits;
            if (start < 0 || start > lastStart)
            {
                output[n] = 0;
                continue;
            }

            nint row = (nint)((ticks & delayMask) * taps);
            T sum = default;
            for (nint tap = 0; tap < taps; tap += T.Count)
            {
                sum = T.MultiplyAdd(T.Load(in samples, (nint)start + tap) - shift, T.Load(in table, row + tap), sum);
            }

            output[n] = gain * T.Sum(sum);
        }
    }

    private static Resampler Cached((double, double, int, double) key, Func<Resampler> create)
    {
        if (Tables.Count > 16)
        {
            Tables.Clear();
        }

        return Tables.GetOrAdd(key, _ => create());
    }

    private static double BesselI0(double x)
    {
        double sum = 1,
            term = 1;
        for (int k = 1; term > 1e-10; k++)
        {
            term *= x * x / (4.0 * k * k);
            sum += term;
        }

        return sum;
    }
}

using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>Spectra and long correlations of signals. Sizes are powers of two.</summary>
internal static class Spectra
{
    private static readonly ConcurrentDictionary<int, (ScrambledFft Fft, int[] Bins)> Plans = new();

    public static int SizeFor(int length) =>
        (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(length, ScrambledFft.MinSize));

    /// <summary>X[k] = Σ x[n]·exp(−j2πkn/size), with zeros after the source.</summary>
    public static Signal Spectrum(Signal source, int size, Scratch scratch)
    {
        using var temporary = new Scratch();
        Signal scrambled = Forward(temporary.Padded(source, size));
        Signal spectrum = scratch.Signal(size);
        Unscramble(scrambled.I, spectrum.I);
        Unscramble(scrambled.Q, spectrum.Q);
        return spectrum;
    }

    /// <summary>The strongest bin of a signal's spectrum. The signal is overwritten.</summary>
    public static (int Bin, double Power) Peak(Signal signal)
    {
        (int place, double power) = Forward(signal).Peak();
        return (PlanFor(signal.Length).Bins[place], power);
    }

    /// <summary>As <see cref="Correlation"/>, at every lag where b lies within a. Quicker for many lags.</summary>
    public static Signal Correlate(Signal a, Signal b, Scratch scratch)
    {
        int size = SizeFor(Math.Min(a.Length, 4 * b.Length));
        int step = size - b.Length + 1;
        using var temporary = new Scratch();
        Signal pattern = Forward(temporary.Padded(b, size));
        Signal block = temporary.Signal(size);
        Signal sums = scratch.Signal(a.Length - b.Length + 1);
        for (int start = 0; start < sums.Length; start += step)
        {
            Forward(Load(a, start, size, block)).TimesConjugate(pattern);
            PlanFor(size).Fft.Inverse(block.I, block.Q);
            block.Slice(0, Math.Min(step, sums.Length - start)).CopyTo(sums.Slice(start, sums.Length - start));
        }

        return sums;
    }

    /// <summary>
    /// <see cref="Correlation"/> of each long signal with each short one, indexed in that order. Each signal is
    /// transformed once, so this pays for several signals and more than a few lags.
    /// </summary>
    /// <param name="shorts">Of one length. A long signal has one more sample for each lag after the first.</param>
    public static Complex[][][] CorrelateAll(Signal[] longs, Signal[] shorts)
    {
        int length = shorts[0].Length;
        int mostLags = longs.Max(each => each.Length) - length + 1;
        int size = SizeFor(8 * mostLags);
        int step = size - mostLags + 1;
        using var scratch = new Scratch();
        Signal block = scratch.Signal(size);
        Signal[] patterns = [.. shorts.Select(_ => scratch.Signal(size))];
        Signal[][] sums = [.. longs.Select(_ => shorts.Select(_ => scratch.Signal(size).Fill(0)).ToArray())];
        for (int start = 0; start < length; start += step)
        {
            for (int b = 0; b < shorts.Length; b++)
            {
                Forward(Load(shorts[b], start, step, patterns[b]));
            }

            for (int a = 0; a < longs.Length; a++)
            {
                Forward(Load(longs[a], start, size, block));
                for (int b = 0; b < shorts.Length; b++)
                {
                    sums[a][b].AddTimesConjugate(block, patterns[b]);
                }
            }
        }

        Complex[] Lags(Signal sum, int lags)
        {
            PlanFor(size).Fft.Inverse(sum.I, sum.Q);
            return [.. Enumerable.Range(0, lags).Select(lag => sum[lag])];
        }

        return [.. longs.Zip(sums, (each, row) => row.Select(sum => Lags(sum, each.Length - length + 1)).ToArray())];
    }

    /// <summary>Up to so many samples from a start, and zeros after them.</summary>
    private static Signal Load(Signal source, int start, int mostSamples, Signal block)
    {
        int samples = Math.Min(mostSamples, source.Length - start);
        block.Slice(samples, block.Length - samples).Fill(0);
        return source.Slice(start, samples).CopyTo(block);
    }

    private static Signal Forward(Signal signal)
    {
        PlanFor(signal.Length).Fft.Forward(signal.I, signal.Q);
        return signal;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Unscramble(ReadOnlySpan<float> scrambled, Span<float> inOrder)
    {
        int[] bins = PlanFor(scrambled.Length).Bins;
        for (int place = 0; place < bins.Length; place++)
        {
            inOrder[place] = scrambled[bins[place]];
        }
    }

    private static (ScrambledFft Fft, int[] Bins) PlanFor(int size) => Plans.GetOrAdd(size, NewPlan);

    private static (ScrambledFft, int[]) NewPlan(int size)
    {
        int[] bitReversed = new int[size];
        for (int place = 1; place < size; place++)
        {
            bitReversed[place] = (bitReversed[place / 2] / 2) + (place % 2 * size / 2);
        }

        return (new ScrambledFft(size), bitReversed);
    }
}

using System.Numerics;
using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <summary>When each symbol arrives, in nominal symbols from the capture's first sample. Symbol 0 is the preamble's first.</summary>
/// <param name="ChannelDelays">To add for each scope channel.</param>
internal sealed record SymbolClock(double Origin, double Period, IReadOnlyList<double> ChannelDelays)
{
    private const int BlockSymbols = 256;
    private const int LongestStrideSymbols = 1024;
    private const int WantedBlocks = 128;

    /// <summary>How far from its predicted place a block is looked for, and the interpolator's reach beyond that, in half symbols.</summary>
    private const int Window = 2, Skirt = 6;
    private const int StepsPerHalfSymbol = 8;

    private static readonly double[][] Interpolator =
    [
        .. Enumerable.Range(-Window * StepsPerHalfSymbol, (2 * Window * StepsPerHalfSymbol) + 1).Select(step =>
            Enumerable.Range(-Window - Skirt, (2 * (Window + Skirt)) + 1).Select(k => Resampler.WindowedSinc(k - ((double)step / StepsPerHalfSymbol), 1, Skirt)).ToArray()),
    ];

    public double TimeOf(int symbol) => Origin + (symbol * Period);

    public double SymbolAt(double time) => (time - Origin) / Period;

    /// <summary>Times blocks of known symbols, working outward from the preamble so that the drift is always predicted, and fits one line.</summary>
    public static SymbolClock Follow(IReadOnlyList<HalfSymbolSignal> channels, SymbolLoop loop, Alignment alignment, int edge)
    {
        using var scratch = new Scratch();
        Signal block = scratch.Signal(BlockSymbols);
        int symbols = channels[0].Even.Length, stride = Math.Clamp(symbols / WantedBlocks / BlockSymbols * BlockSymbols, BlockSymbols, LongestStrideSymbols);
        var drift = new LineFit();
        var timings = new List<(int Channel, double Symbol, double Late, double Power)>();
        foreach (int first in Enumerable.Range(-(symbols / stride), (2 * (symbols / stride)) + 1).Select(index => index * stride).OrderBy(Math.Abs))
        {
            // The first few blocks are too close together to give a slope worth following.
            double middle = first + ((BlockSymbols - 1) / 2.0);
            int predicted = (int)Math.Round(drift.At(drift.Count < 5 ? 0 : middle)), position = alignment.Position + (2 * first) + predicted;
            if (position < 2 * edge || position > 2 * (symbols - edge - BlockSymbols))
            {
                continue;
            }

            loop.Unroll(first, block).Shift(alignment.TurnsPerSymbol);
            if (alignment.DispersionReversed)
            {
                TensorPrimitives.Negate(block.Q, block.Q);
            }

            double lateness = 0, power = 0;
            for (int channel = 0; channel < channels.Count; channel++)
            {
                if (alignment.ChannelOffsets[channel] is int offset && Time(channels[channel], block, position + offset) is (double late, double strength))
                {
                    timings.Add((channel, middle, predicted + late, strength));
                    lateness += strength * (predicted + late);
                    power += strength;
                }
            }

            if (power > 0)
            {
                drift.Add(middle, lateness / power);
            }
        }

        double?[] delays = [.. alignment.ChannelOffsets.Select((offset, channel) =>
        {
            var own = timings.FindAll(timing => timing.Channel == channel);
            return (offset + (own.Count == 0 ? 0 : own.Sum(timing => timing.Power * (timing.Late - drift.At(timing.Symbol))) / own.Sum(timing => timing.Power))) / 2;
        })];
        double typical = delays.Average() ?? 0;
        return new SymbolClock((alignment.Position + drift.At(0)) / 2, 1 + (drift.Slope / 2), [.. delays.Select(delay => delay ?? typical)]);
    }

    /// <summary>Where the correlation peaks, in half symbols from the position given, or null if the block is not there.</summary>
    private static (double Late, double Power)? Time(HalfSymbolSignal channel, Signal block, int position)
    {
        const double Significant = 12;
        Complex[] correlation = channel.Correlate(block, position, Window + Skirt);
        Span<double> power = stackalloc double[Interpolator.Length];
        for (int step = 0; step < power.Length; step++)
        {
            Complex sum = 0;
            for (int k = 0; k < correlation.Length; k++)
            {
                sum += Interpolator[step][k] * correlation[k];
            }

            power[step] = sum.Power();
        }

        int peak = TensorPrimitives.IndexOfMax<double>(power);
        double chance = channel.From(position, block.Length).Energy() * block.Energy() / block.Length;
        return peak == 0 || peak == power.Length - 1 || !(power[peak] > Significant * chance)
            ? null
            : (((peak + Taps.PeakOffset(power[peak - 1], power[peak], power[peak + 1])) / StepsPerHalfSymbol) - Window, power[peak]);
    }
}

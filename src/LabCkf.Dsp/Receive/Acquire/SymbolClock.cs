using System.Numerics;
using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <summary>
/// When each symbol arrives, in nominal symbols from the capture's first sample. Symbol 0 is the preamble's first.
/// </summary>
/// <param name="ChannelDelays">To add for each scope channel.</param>
internal sealed record SymbolClock(double Origin, double Period, IReadOnlyList<double> ChannelDelays)
{
    private const int BlockSymbols = 256;
    private const int LongestStrideSymbols = 1024;
    private const int WantedBlocks = 128;

    /// <summary>
    /// How far from its predicted place a block is looked for, and the interpolator's reach beyond that, in half
    /// symbols.
    /// </summary>
    private const int Window = 2,
        Skirt = 6;
    private const int StepsPerHalfSymbol = 8;

    private static readonly double[][] Interpolator =
    [
        .. Enumerable
            .Range(-Window * StepsPerHalfSymbol, (2 * Window * StepsPerHalfSymbol) + 1)
            .Select(step =>
                Enumerable
                    .Range(-Window - Skirt, (2 * (Window + Skirt)) + 1)
                    .Select(k => Resampler.WindowedSinc(k - ((double)step / StepsPerHalfSymbol), 1, Skirt))
                    .ToArray()
            ),
    ];

    /// <summary>What the straight line leaves: jitter. These add up.</summary>
    public IReadOnlyList<ClockWander> Wander { get; init; } = [];

    public double TimeOf(int symbol) => Origin + (symbol * Period) + WanderAt(symbol);

    public SymbolClock With(ClockWander? wander) => wander is null ? this : this with { Wander = [.. Wander, wander] };

    public double WanderAt(int symbol) => Wander.Sum(wander => wander.At(symbol));

    public double SymbolAt(double time) => (time - Origin) / Period;

    /// <summary>
    /// Times blocks of known symbols all along the capture, and fits one straight line and a delay for each channel.
    /// </summary>
    public static SymbolClock Follow(
        IReadOnlyList<HalfSymbolSignal> channels,
        SymbolLoop loop,
        Alignment alignment,
        int edge
    )
    {
        List<List<Timing>> blocks = TimeBlocks(channels, loop, alignment, edge);
        double[] channelLate = new double[channels.Count];
        var drift = new LineFit();

        // The second round averages the channels with their delays off, so that their changing strengths no longer move
        // the mean.
        for (int round = 0; round < 2; round++)
        {
            drift = new LineFit();
            blocks.ForEach(block =>
                drift.Add(block[0].Symbol, Mean(block, timing => timing.Late - channelLate[timing.Channel]))
            );
            foreach (
                IGrouping<int, Timing> channel in blocks.SelectMany(block => block).GroupBy(timing => timing.Channel)
            )
            {
                channelLate[channel.Key] = Mean(channel, timing => timing.Late - drift.At(timing.Symbol));
            }
        }

        // A channel with too little of the signal for most blocks keeps the delay that the preamble gave it.
        bool IsTimed(int channel) =>
            blocks.Count(block => block.Exists(each => each.Channel == channel)) > blocks.Count / 2;
        double?[] delays =
        [
            .. alignment.ChannelOffsets.Select(
                (offset, channel) =>
                    offset is not { } given ? (double?)null
                    : IsTimed(channel) ? (Math.Round(given) + channelLate[channel]) / 2
                    : (given - drift.At(0)) / 2
            ),
        ];
        double typical = delays.Average() ?? 0;
        double? PartnerOf(int channel) => delays.ElementAtOrDefault(channel ^ 1);
        return new SymbolClock(
            (alignment.Position + drift.At(0)) / 2,
            1 + (drift.Slope / 2),
            [.. delays.Select((delay, channel) => delay ?? PartnerOf(channel) ?? typical)]
        );
    }

    private static double Mean(IEnumerable<Timing> timings, Func<Timing, double> value) =>
        timings.Sum(timing => timing.Power * value(timing)) / timings.Sum(timing => timing.Power);

    /// <summary>Works outward from the preamble, so that the drift up to the next block is always known.</summary>
    private static List<List<Timing>> TimeBlocks(
        IReadOnlyList<HalfSymbolSignal> channels,
        SymbolLoop loop,
        Alignment alignment,
        int edge
    )
    {
        using var scratch = new Scratch();
        Signal known = scratch.Signal(BlockSymbols);
        int symbols = channels[0].Symbols,
            stride = Math.Clamp(
                symbols / WantedBlocks / BlockSymbols * BlockSymbols,
                BlockSymbols,
                LongestStrideSymbols
            );
        var drift = new LineFit();
        var blocks = new List<List<Timing>>();
        foreach (
            int first in Enumerable
                .Range(-(symbols / stride), (2 * (symbols / stride)) + 1)
                .Select(index => index * stride)
                .OrderBy(Math.Abs)
        )
        {
            // The first few blocks are too close together to give a slope worth following.
            double middle = first + ((BlockSymbols - 1) / 2.0);
            int predicted = (int)Math.Round(drift.At(drift.Count < 5 ? 0 : middle)),
                position = alignment.Position + (2 * first) + predicted;
            if (position < 2 * edge || position > 2 * (symbols - edge - BlockSymbols))
            {
                continue;
            }

            loop.Unroll(first, known).Shift(alignment.TurnsPerSymbol);
            var block = new List<Timing>();
            for (int channel = 0; channel < channels.Count; channel++)
            {
                if (
                    alignment.ChannelOffsets[channel] is double offset
                    && Time(channels[channel], known, position + (int)Math.Round(offset)) is (double late, double power)
                )
                {
                    block.Add(new Timing(channel, middle, predicted + late, power));
                }
            }

            if (block.Count > 0)
            {
                blocks.Add(block);
                drift.Add(middle, Mean(block, timing => timing.Late));
            }
        }

        return blocks;
    }

    /// <summary>
    /// Where the correlation peaks, in half symbols from the position given, or null if the block is not there.
    /// </summary>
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
            : (
                ((peak + Taps.PeakOffset(power[peak - 1], power[peak], power[peak + 1])) / StepsPerHalfSymbol) - Window,
                power[peak]
            );
    }

    /// <param name="Late">In half symbols, against where the preamble and a perfect clock would put the block.</param>
    private readonly record struct Timing(int Channel, double Symbol, double Late, double Power);
}

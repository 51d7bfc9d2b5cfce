using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>So many AWG samples for so many symbols, exactly, so that a waveform loops without a seam.</summary>
internal readonly record struct SampleRatio(int Samples, int Symbols)
{
    private const int MostSymbols = 4096;
    private const double Rounding = 1e-12;

    public double SamplesPerSymbol => (double)Samples / Symbols;

    /// <summary>The shortest loop, in symbols, whose samples are a multiple of the granularity.</summary>
    public long LoopStep(int granularity) =>
        (long)Symbols * granularity / (long)BigInteger.GreatestCommonDivisor(Samples, granularity);

    /// <summary>
    /// A simple ratio that the AWG can play: near 4 where memory is ample, and near 1.5 where symbols per upload count.
    /// </summary>
    public static SampleRatio Choose(SignalFormat format, WaveformLimits awg)
    {
        double wanted = Math.Max(awg.MaxSamples >= 1_000_000 ? 4 : 1.5, 1.25 + format.RollOff);
        var bands = awg
            .Rates.Where(band => band.HighHz >= format.LeastSampleRateHz * (1 - Rounding))
            .Select(band =>
                (
                    Low: Math.Max(band.LowHz, format.LeastSampleRateHz) / format.SymbolRateHz,
                    High: band.HighHz / format.SymbolRateHz
                )
            )
            .Select(band => (band.Low, band.High, Target: Math.Min(Math.Max(wanted, band.Low), band.High)))
            .OrderBy(band => Math.Abs(band.Target - wanted))
            .ToList();
        if (bands.Count == 0)
        {
            double fastestHz = awg.Rates.Max(band => band.HighHz);
            throw new BadInputException(
                FormattableString.Invariant($"The AWG's {Si.Format(fastestHz, "Sa/s")} is too slow for ")
                    + FormattableString.Invariant($"{Si.Format(format.SymbolRateHz, "Bd")} at a roll-off of ")
                    + FormattableString.Invariant($"{format.RollOff}. Lower the symbol rate to ")
                    + FormattableString.Invariant($"{Si.Format(fastestHz / (1 + format.RollOff), "Bd")} or less.")
            );
        }

        // Divisors of a power of ten come first: they give a rate that an instrument takes without rounding it.
        foreach (
            int symbols in Enumerable
                .Range(1, MostSymbols)
                .OrderBy(symbols => symbols <= 64 && 1_000_000 % symbols == 0 ? 0 : 1)
        )
        {
            foreach (var (low, high, target) in bands)
            {
                double least = Math.Ceiling(Math.Max(low, 0.98 * target) * symbols * (1 - Rounding));
                double most = Math.Floor(Math.Min(high, 1.02 * target) * symbols * (1 + Rounding));
                if (least <= most && most <= int.MaxValue)
                {
                    int samples = (int)Math.Clamp(Math.Round(target * symbols), least, most);
                    int common = (int)BigInteger.GreatestCommonDivisor(samples, symbols);
                    return new SampleRatio(samples / common, symbols / common);
                }
            }
        }

        double rateHz = bands[0].Target * format.SymbolRateHz;
        throw new BadInputException(
            $"No whole number of symbols at {Si.Format(format.SymbolRateHz, "Bd")} fills a loop at "
                + $"{Si.Format(rateHz, "Sa/s")}. Let the AWG's rate vary, or use a simple fraction of it such as "
                + $"{Si.Format(rateHz / Math.Ceiling(bands[0].Target), "Bd")}."
        );
    }
}

using LabCkf.Numerics;

namespace LabCkf;

/// <summary>What every test measures. All but the network's rate are the Gaussian receiver's.</summary>
internal static class StandardMetrics
{
    public static Metric Mi { get; } = new("mi", "MI, Gaussian", Metric.RateUnit, "0.000", run => MiBits(run));

    public static Metric NetworkMi { get; } = new("mi_network", "MI, network", Metric.RateUnit, "0.000", NetworkBits);

    public static Metric Gmi { get; } = new("gmi", "GMI", Metric.RateUnit, "0.000", GmiBits);

    /// <summary>The highest rate of a binary code that could decode the data symbols.</summary>
    public static Metric Ngmi { get; } = new("ngmi", "NGMI", "", "0.000", NormalisedGmi);

    /// <summary>The share of the data bits that a decision for the likeliest point gets wrong.</summary>
    public static Metric PreFecBer { get; } = new("pre_fec_ber", "pre-FEC BER", "", "0.00e0;;0", BitErrorRatio);

    /// <summary>The RMS distance from the point that was sent, over the constellation's RMS, which is 1.</summary>
    public static Metric Evm { get; } =
        new("evm_percent", "EVM", "%", "0.0", run => 100 * Math.Sqrt(run.NoiseVariance));

    /// <summary>After the whole receiver, so distortion and what is left of the phase noise count as noise.</summary>
    public static Metric Snr { get; } = new("snr_db", "SNR", "dB", "0.00", run => -10 * Math.Log10(run.NoiseVariance));

    public static IReadOnlyList<Metric> All { get; } = [Mi, NetworkMi, Gmi, Ngmi, PreFecBer, Evm, Snr];

    private static double MiBits(TestRun run) =>
        run.OnGrid is { } totals
            ? run.Points.EntropyBits - (totals.SymbolLossBits / run.Symbols)
            : run.RateBits(
                (sent, got) => GaussianReceiver.CrossEntropyBits(run.Points, sent.Span, got, run.NoiseVariance)
            );

    // A decoder may have a memory, so it reads the frames whole.
    private static double? NetworkBits(TestRun run) =>
        run.Decoder is null ? null : run.Points.EntropyBits - (run.WithPilots ?? run).DecoderLossBits;

    private static double? GmiBits(TestRun run)
    {
        double LossBits(ReadOnlyMemory<ushort> sent, ReceivedFrame got) =>
            GaussianReceiver.BitCrossEntropyBits(run.Points, sent.Span, got, run.NoiseVariance);
        return run.Points.Labels is null ? null
            : run.OnGrid is { } totals ? run.Points.EntropyBits - (totals.BitLossBits / run.Symbols)
            : run.RateBits(LossBits);
    }

    private static double? NormalisedGmi(TestRun run) =>
        run.Measure(Gmi) is { } gmiBits
            ? (gmiBits + (run.Points.LabelBits - run.Points.EntropyBits)) / run.Points.LabelBits
            : null;

    private static double? BitErrorRatio(TestRun run)
    {
        if (run.Points.Labels?.ToArray() is not { } labels)
        {
            return null;
        }

        double Errors(ReadOnlyMemory<ushort> sent, ReceivedFrame got) =>
            HardDecisions.BitErrors(run.Points.Points, labels, sent.Span, got.Samples, run.NoiseVariance);
        double errorsPerSymbol = run.OnGrid is { } totals
            ? totals.BitErrors / run.Symbols
            : run.Mean((sent, got) => Errors(sent, got) / got.Length);
        return errorsPerSymbol / run.Points.LabelBits;
    }
}

using LabCkf.Numerics;

namespace LabCkf;

/// <param name="CrossEntropyBits">The mean of −log₂q(sent|y); the rate is the entropy less this.</param>
/// <param name="NoiseVariance">σ² = mean |y − x|², both axes together.</param>
internal readonly record struct FrameScore(double CrossEntropyBits, double NoiseVariance);

/// <summary>The receiver that takes the noise for circular Gaussian: q(x|y) ∝ p(x)·exp(−|y − x|²/σ²).</summary>
internal static class GaussianReceiver
{
    // Stands in for zero on a noiseless link, where single precision resolves no less.
    private const double LeastVariance = 1e-12;

    /// <summary>Scores a frame with its own estimate of σ².</summary>
    public static FrameScore Score(Constellation constellation, ReadOnlySpan<ushort> symbols, ReceivedFrame received)
    {
        double variance = NoiseVariance(constellation, symbols, received);
        return new FrameScore(CrossEntropyBits(constellation, symbols, received, variance), variance);
    }

    public static double NoiseVariance(
        Constellation constellation,
        ReadOnlySpan<ushort> symbols,
        ReceivedFrame received
    ) =>
        Math.Max(
            LeastVariance,
            Likelihood.SquaredError(constellation.Points, symbols, received.Samples) / symbols.Length
        );

    public static double CrossEntropyBits(
        Constellation constellation,
        ReadOnlySpan<ushort> symbols,
        ReceivedFrame received,
        double variance
    ) => Likelihood.SymbolLossBits(constellation.Points, symbols, received.Samples, variance) / symbols.Length;

    /// <summary>The sum over bits of the mean of −log₂q(sent bit|y); the GMI is the entropy less this.</summary>
    public static double BitCrossEntropyBits(
        Constellation constellation,
        ReadOnlySpan<ushort> symbols,
        ReceivedFrame received,
        double variance
    )
    {
        int[] labels =
        [
            .. constellation.Labels
                ?? throw new ArgumentException("The constellation has no labels.", nameof(constellation)),
        ];
        return Likelihood.BitLossBits(constellation.Points, labels, symbols, received.Samples, variance)
            / symbols.Length;
    }
}

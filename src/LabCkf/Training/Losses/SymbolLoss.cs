using LabCkf.Numerics;

namespace LabCkf;

/// <summary>The entropy less the Gaussian receiver's MI.</summary>
internal sealed class SymbolLoss : IDifferentiableLoss
{
    public double Of(Constellation constellation, ReadOnlySpan<ushort> symbols, ReceivedFrame received) =>
        GaussianReceiver.Score(constellation, symbols, received).CrossEntropyBits;

    public double AddGradient(
        Constellation constellation,
        ReadOnlySpan<ushort> symbols,
        PointSet samples,
        double noiseVariance,
        Span<float> lossBits,
        Span<double> gradient
    ) => LikelihoodGradient.Add(constellation.Points, symbols, samples, noiseVariance, lossBits, gradient);

    public void AddPriorGradient(
        Constellation constellation,
        ReadOnlySpan<ushort> symbols,
        PointSet samples,
        double noiseVariance,
        Span<double> gradient
    ) => PriorGradient.Add(constellation, symbols, samples, noiseVariance, gradient);
}

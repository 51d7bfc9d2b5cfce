using LabCkf.Numerics;

namespace LabCkf;

/// <summary>The entropy less the Gaussian receiver's MI.</summary>
internal sealed class SymbolLoss : ISlopedLoss
{
    public double Of(Constellation constellation, ReadOnlySpan<ushort> symbols, ReceivedFrame received) =>
        GaussianReceiver.Score(constellation, symbols, received).CrossEntropyBits;

    public double AddSlope(
        Constellation constellation,
        ReadOnlySpan<ushort> symbols,
        PointSet samples,
        double noiseVariance,
        Span<float> lossBits,
        Span<double> slope
    ) => LikelihoodSlope.Add(constellation.Points, symbols, samples, noiseVariance, lossBits, slope);

    public void AddPriorSlope(
        Constellation constellation,
        ReadOnlySpan<ushort> symbols,
        PointSet samples,
        double noiseVariance,
        Span<double> slope
    ) => PriorSlope.Add(constellation, symbols, samples, noiseVariance, slope);
}

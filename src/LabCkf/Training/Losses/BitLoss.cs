using LabCkf.Numerics;

namespace LabCkf;

/// <summary>log₂M less the Gaussian receiver's GMI.</summary>
internal sealed class BitLoss : ISlopedLoss, ILabelLoss
{
    public double Of(Constellation constellation, ReadOnlySpan<byte> symbols, ReceivedFrame received) =>
        GaussianReceiver.BitCrossEntropyBits(constellation, symbols, received, GaussianReceiver.NoiseVariance(constellation, symbols, received));

    public double AddSlope(Constellation constellation, ReadOnlySpan<byte> symbols, PointSet samples, double noiseVariance, Span<float> lossBits, Span<double> slope) =>
        LikelihoodSlope.AddBitwise(constellation.Points, [.. constellation.Labels!], symbols, samples, noiseVariance, lossBits, slope);

    public IReadOnlyList<int> StartLabels(Constellation start) => start.Labels ?? GrayLabels.ByColumns(start);

    public IReadOnlyList<int> Relabel(Constellation centre, IReadOnlyList<Frame> sent, IReadOnlyList<ReceivedFrame> received) => LabelSwaps.From(centre, sent, received).Improve();
}

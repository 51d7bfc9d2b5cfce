using LabCkf.Numerics;

namespace LabCkf;

/// <summary>The entropy less the Gaussian receiver's GMI.</summary>
internal sealed class BitLoss : IDifferentiableLoss, ILabelLoss
{
    // A baseline that is tuned beside the result may have no labels, and is then judged by its MI.
    public double Of(Constellation constellation, ReadOnlySpan<ushort> symbols, ReceivedFrame received) =>
        constellation.Labels is null
            ? GaussianReceiver.Score(constellation, symbols, received).CrossEntropyBits
            : GaussianReceiver.BitCrossEntropyBits(
                constellation,
                symbols,
                received,
                GaussianReceiver.NoiseVariance(constellation, symbols, received)
            );

    public double AddGradient(
        Constellation constellation,
        ReadOnlySpan<ushort> symbols,
        PointSet samples,
        double noiseVariance,
        Span<float> lossBits,
        Span<double> gradient
    ) =>
        LikelihoodGradient.AddBitwise(
            constellation.Points,
            [.. constellation.Labels!],
            symbols,
            samples,
            noiseVariance,
            lossBits,
            gradient
        );

    public void AddPriorGradient(
        Constellation constellation,
        ReadOnlySpan<ushort> symbols,
        PointSet samples,
        double noiseVariance,
        Span<double> gradient
    ) => PriorGradient.AddBitwise(constellation, symbols, samples, noiseVariance, gradient);

    public IReadOnlyList<int> StartLabels(Constellation start) => start.Labels ?? GrayLabels.ByColumns(start);

    public IReadOnlyList<int> Relabel(
        Constellation centre,
        IReadOnlyList<Frame> sent,
        IReadOnlyList<ReceivedFrame> received
    ) => LabelSwaps.From(centre, sent, received).Improve();
}

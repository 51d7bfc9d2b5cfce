using LabCkf.Numerics;

namespace LabCkf;

/// <summary>What training lowers. Several threads call it at once.</summary>
internal interface ILoss
{
    /// <summary>A run logs the entropy less such a loss as its rate. For any other, it logs the MI.</summary>
    bool IsCrossEntropy => true;

    /// <summary>One frame's mean loss: finite, and zero on a perfect link.</summary>
    double Of(Constellation constellation, ReadOnlySpan<ushort> symbols, ReceivedFrame received);
}

/// <summary>
/// A loss in bits that is a sum over samples and knows its own gradient. It needs far fewer symbols to train.
/// </summary>
internal interface IDifferentiableLoss : ILoss
{
    /// <summary>
    /// Adds ∂(summed loss)/∂(i₀, q₀, i₁, q₁ …) to <paramref name="gradient"/>, the errors y − x and σ² being held.
    /// </summary>
    /// <param name="lossBits">Receives each sample's loss.</param>
    /// <returns>∂(summed loss)/∂σ².</returns>
    double AddGradient(
        Constellation constellation,
        ReadOnlySpan<ushort> symbols,
        PointSet samples,
        double noiseVariance,
        Span<float> lossBits,
        Span<double> gradient
    );

    /// <summary>Adds ∂(summed loss)/∂(ln p) to <paramref name="gradient"/>, for the receiver's prior p.</summary>
    void AddPriorGradient(
        Constellation constellation,
        ReadOnlySpan<ushort> symbols,
        PointSet samples,
        double noiseVariance,
        Span<double> gradient
    );

    /// <summary>
    /// The loss summed over falsely locked samples. Null if they cost what they add to a Gaussian receiver's σ².
    /// </summary>
    double? FalseLockBits(ReadOnlySpan<ushort> symbols, PointSet samples) => null;
}

/// <summary>A loss that depends on the points' labels, and so has a say in them.</summary>
internal interface ILabelLoss : ILoss
{
    IReadOnlyList<int> StartLabels(Constellation start);

    /// <summary>
    /// Labels for <paramref name="centre"/> that the frames, sent with it or with probes near it, show to be no worse
    /// than its own.
    /// </summary>
    IReadOnlyList<int> Relabel(Constellation centre, IReadOnlyList<Frame> sent, IReadOnlyList<ReceivedFrame> received);
}

/// <summary>
/// A loss whose receiver is fitted between iterations, to frames that it has already scored. It serves one trainer.
/// </summary>
internal interface IFittedLoss : ILoss
{
    /// <param name="progress">The share of the run that is done.</param>
    void Fit(IReadOnlyList<Frame> sent, IReadOnlyList<ReceivedFrame> received, double progress, ulong seed);

    void Save(BinaryWriter writer);

    void Load(BinaryReader reader);
}

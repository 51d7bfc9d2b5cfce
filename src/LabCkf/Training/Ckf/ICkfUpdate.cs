namespace LabCkf;

/// <summary>What one iteration of <see cref="CkfTrainer"/> sent and received.</summary>
/// <param name="Progress">From 0 at the first iteration towards 1 at the last.</param>
/// <param name="Tangent">The axes along which the trainer probes and steps.</param>
/// <param name="Filter">The rule that the probes came from, or the first of them.</param>
/// <param name="Sent">
/// Frames 2k and 2k + 1 carry the probes of a ± pair. Those after the last pair carry the centre.
/// </param>
internal sealed record ProbeBatch(
    int Iteration,
    double Progress,
    Constellation Centre,
    ITangent Tangent,
    HeldCovarianceFilter Filter,
    IReadOnlyList<Frame> Sent,
    IReadOnlyList<ReceivedFrame> Received
)
{
    /// <summary>σ² without errors of phase.</summary>
    public double RadialVariance { get; } = Math.Max(1e-9, Sent.Zip(Received, ProbeFrame.RadialVariance).Average());

    public IEnumerable<Frame[]> Pairs => Sent.TakeWhile(frame => frame.Constellation != Centre).Chunk(2);
}

/// <summary>Turns an iteration's probes into a step.</summary>
internal interface ICkfUpdate
{
    /// <summary>The spread s that suits 64 points at the start and at the end of a run.</summary>
    (double Start, double End) DefaultSpread { get; }

    /// <returns>The loss, and the step along the tangent's axes: null when the rate has saturated.</returns>
    (double LossBits, double[]? Step) Update(ProbeBatch batch);

    void Save(BinaryWriter writer);

    void Load(BinaryReader reader);
}

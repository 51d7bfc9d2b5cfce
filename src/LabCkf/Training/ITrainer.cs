namespace LabCkf;

/// <summary>An optimiser. It asks for frames and is told what came back, and does no I/O itself.</summary>
/// <remarks>
/// Randomness derives from (seed, iteration), so neither the thread count nor a save and load changes the result.
/// </remarks>
internal interface ITrainer
{
    TrainerPlan Plan { get; }

    /// <summary>The result so far.</summary>
    Constellation Constellation { get; }

    /// <summary>The settings that go with <see cref="Constellation"/>, if the trainer tunes any.</summary>
    OperatingPoint OperatingPoint => OperatingPoint.None;

    /// <summary>A copy of the decoder that goes with <see cref="Constellation"/>, if that is half the result.</summary>
    ILearnedDecoder? Decoder => null;

    /// <summary>
    /// Iteration <paramref name="iteration"/>, counted from 0, of <paramref name="plannedIterations"/>.
    /// </summary>
    /// <remarks>The state changes only when the last answer is told, so a step may be dropped at any time.</remarks>
    Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation);

    /// <summary>Writes all that changes between iterations. The layout is stored with users' runs.</summary>
    void Save(BinaryWriter writer);

    void Load(BinaryReader reader);
}

/// <summary>What a trainer has settled before its first iteration.</summary>
/// <param name="DefaultIterations">The iterations to run when the user gives no count and no budget.</param>
/// <param name="QueriesPerIteration">Zero for a trainer that works on a twin, and keeps to its budget itself.</param>
/// <param name="SettingsUsed">The method's settings with its automatic choices filled in, for the run to keep.</param>
internal sealed record TrainerPlan(int DefaultIterations, int QueriesPerIteration, object SettingsUsed)
{
    /// <summary>What the user should know before the run starts.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <param name="RateBits">The rate that this iteration's training frames showed, in bit/symbol.</param>
internal sealed record IterationResult(double RateBits)
{
    /// <summary>The link is so clean that the probes cannot be told apart, and the update was skipped.</summary>
    public bool Saturated { get; init; }

    /// <summary>The points have not begun to move, so a level rate is no sign of convergence.</summary>
    public bool IsPreparation { get; init; }

    /// <summary>For the run's record, such as a repaired covariance.</summary>
    public string? Note { get; init; }

    public string? Warning { get; init; }

    /// <summary>The frames went through a twin, so the rate was not measured.</summary>
    public bool IsForetold { get; init; }

    /// <summary>It was an upload for a twin. The trainer took no step, so it is not counted as an iteration.</summary>
    public bool IsUpload { get; init; }

    /// <summary>The plan has changed, and this many iterations are left.</summary>
    public int? StepsLeft { get; init; }
}

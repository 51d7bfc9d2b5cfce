namespace LabCkf;

/// <summary>One optimisation method, made with a <see cref="TrainingSetup"/> and its own settings record.</summary>
/// <remarks>Randomness derives from (seed, iteration), so neither the thread count nor a save and load changes the result.</remarks>
internal interface ITrainer
{
    /// <summary>The iterations to run when the user gives no count and no budget.</summary>
    int DefaultIterations { get; }

    int QueriesPerIteration { get; }

    /// <summary>The method's settings record with its automatic choices filled in, so that a run records and keeps them.</summary>
    object SettingsUsed { get; }

    /// <summary>What the user should know before the run starts.</summary>
    IReadOnlyList<string> Warnings { get; }

    /// <summary>The result so far.</summary>
    Constellation Constellation { get; }

    /// <summary>Runs iteration <paramref name="iteration"/>, counted from 0, of <paramref name="plannedIterations"/>.</summary>
    /// <remarks>If the channel throws or the step is cancelled, the state is as it was before the call.</remarks>
    Task<IterationResult> StepAsync(int iteration, int plannedIterations, CancellationToken cancellation);

    /// <summary>Writes all that changes between iterations. The layout is stored with users' runs.</summary>
    void Save(BinaryWriter writer);

    void Load(BinaryReader reader);
}

internal enum ReceiverKind
{
    Gaussian,
    Network,
    Recurrent,
}

/// <param name="Receiver">The receiver trained for. Methods that always train a network say so in their docs.</param>
internal sealed record TrainingSetup(
    IChannel Channel,
    int Order,
    ulong Seed,
    ReceiverKind Receiver = ReceiverKind.Gaussian
)
{
    /// <summary>The points to start from, <see cref="Order"/> of them. Null for the method's own start.</summary>
    public Constellation? Start { get; init; }

    public Constellation StartOrQam => Start ?? Qam.Create(Order);

    /// <summary>Null for the MI of <see cref="Receiver"/>.</summary>
    public ILoss? Loss { get; init; }

    /// <summary>Null for free points. A model has its own start; set <see cref="Start"/> as well if that is a trained one.</summary>
    public IConstellationModel? Model { get; init; }

    /// <summary>For a method that takes no <see cref="Model"/>: the mean of its points is held at zero.</summary>
    public bool ZeroMean { get; init; }

    /// <summary>For a method that trains only free points for MI.</summary>
    public TrainingSetup RequirePlain(string method) =>
        Loss is null && Model is null
            ? this
            : throw new BadInputException(
                $"{method} trains free points for MI, and cannot honour another loss or a model. Use ckf."
            );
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
}

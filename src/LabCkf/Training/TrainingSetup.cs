namespace LabCkf;

internal enum ReceiverKind
{
    Gaussian,
    Network,
    Recurrent,
}

/// <summary>What is learned: where the points lie, how often each is sent, or both.</summary>
internal enum ShapingKind
{
    Geometric,
    Probabilistic,
    Joint,
}

/// <summary>What a trainer is to train, and through what kind of channel.</summary>
/// <param name="Receiver">The receiver trained for.</param>
internal sealed record TrainingSetup(
    ChannelCapabilities Channel,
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

    public ShapingKind Shaping { get; init; }

    public Constraints Constraints { get; init; } = new();

    /// <summary>As the constraints say, or else as the channel needs.</summary>
    public bool ZeroMean => Constraints.ZeroMean ?? Channel.BlocksMean;

    /// <summary>Takes the place of the constraints. A model has its own start.</summary>
    public IConstellationModel? Model { get; init; }

    /// <summary>The recurrent receiver's equaliser, or null if the receiver has no memory.</summary>
    public RecurrentShape? DecoderMemory { get; init; }

    /// <summary>A cap on how far a probe moves each coordinate, for a link that carries traffic.</summary>
    public double? MaxProbeSize { get; init; }

    /// <summary>Whether the probabilities are learned or set, and not just those of the start.</summary>
    public bool ChoosesProbabilities => Shaping != ShapingKind.Geometric || Constraints.EntropyBits is not null;

    /// <summary>For a method that trains only free, equally likely points for MI.</summary>
    public TrainingSetup RequirePlain(string method)
    {
        if (ChoosesProbabilities || Start?.Probabilities is not null)
        {
            throw new BadInputException(
                $"{method} trains equally likely points, and can neither learn nor keep probabilities. Use ckf."
            );
        }

        return Loss is null && Model is null
            ? this
            : throw new BadInputException(
                $"{method} trains free points for MI, and cannot honour another loss or a model. Use ckf."
            );
    }
}

namespace LabCkf.Runs;

internal enum Method
{
    Ckf,
    CkfJoint,
    Backprop,
    Spsa,
    Reinforce,
}

internal enum Objective
{
    Mi,
    Gmi,
}

/// <summary>What to train and how to test it. The command adds the channel's settings, since only it knows the channels.</summary>
internal record Experiment
{
    [Setting("order", "Points in the constellation.", Min = Constellation.MinOrder, Max = Constellation.MaxOrder)]
    public int Order { get; init; } = 64;

    [Setting(
        "start",
        "What to train from: qam, ipm, a constellation file (FILE or FILE:NAME) or a run, relative to this file. It sets the order. Unset: the method's own start."
    )]
    public string? Start { get; init; }

    [Setting(
        "start_labels",
        "The start's labels: a file (FILE or FILE:NAME), rows or none. Unset: those that come with it."
    )]
    public string? StartLabels { get; init; }

    /// <summary>What <see cref="Start"/> names, once it has been read.</summary>
    public Constellation? StartPoints { get; init; }

    [Setting("method", "The training method.")]
    public Method Method { get; init; }

    [Setting("objective", "The rate to maximise: symbol-wise, or bit-wise with the labels learnt too.")]
    public Objective Objective { get; init; }

    [Setting("receiver", "The receiver trained for. Unset: gaussian, except that ckf-joint always trains its network.")]
    public ReceiverKind? Receiver { get; init; }

    [Setting("seed", "All randomness derives from this.", Min = 0)]
    public ulong Seed { get; init; } = 1;

    [Setting(
        "final_test",
        "What the test after training covers: the result and the baselines with both receivers, the result alone, or the result with no decoder fitted."
    )]
    public FinalTest FinalTest { get; init; }

    [Setting("constraints", "Limits on the constellation's shape.")]
    public Constraints Constraints { get; init; } = new();

    [Setting("stop", "When training ends.")]
    public StopSettings Stop { get; init; } = new();

    [Setting("test", "The size of the test.")]
    public TestSize Test { get; init; } = new();

    [Setting("recurrent", "The recurrent receiver.")]
    public RecurrentSettings Recurrent { get; init; } = new();

    [Setting("ckf", "The ckf method.")]
    public CkfSettings Ckf { get; init; } = new();

    [Setting("ckf_joint", "The ckf-joint method.")]
    public JointSettings CkfJoint { get; init; } = new();

    [Setting("backprop", "The backprop method.")]
    public BackpropSettings Backprop { get; init; } = new();

    [Setting("spsa", "The spsa method.")]
    public SpsaSettings Spsa { get; init; } = new();

    [Setting("reinforce", "The reinforce method.")]
    public ReinforceSettings Reinforce { get; init; } = new();

    [Setting("tune", "Settings to tune beside the points, each under a [[tune]] of its own.")]
    public IReadOnlyList<TunedSetting>? Tune { get; init; }

    [Setting("predistortion", "Tunes a pre-distortion of the transmitter, on a bench. The heading alone is enough.")]
    public PredistortionSettings? Predistortion { get; init; }

    [Setting("tuning", "How many probes tuning may spend.")]
    public TuningSettings? Tuning { get; init; }

    public bool Tunes => Tune is [_, ..] || Predistortion is not null;

    /// <summary>Whether the method's loss is always that of its own network.</summary>
    public bool AlwaysTrainsNetwork => Method == Method.CkfJoint;

    public ReceiverKind TrainedReceiver =>
        Receiver ?? (AlwaysTrainsNetwork ? ReceiverKind.Network : ReceiverKind.Gaussian);

    /// <summary>The decoder's recurrent equaliser, or null if it has none.</summary>
    public RecurrentShape? DecoderMemory =>
        Receiver == ReceiverKind.Recurrent ? new RecurrentShape(Recurrent.Units) : null;

    /// <exception cref="BadInputException">The method cannot train for the receiver.</exception>
    public void ValidateReceiver()
    {
        if (Method == Method.CkfJoint)
        {
            CkfJoint.Validate(recurrent: DecoderMemory is not null);
        }

        if (Method == Method.Backprop && DecoderMemory is not null)
        {
            throw new BadInputException(
                "backprop cannot train for the recurrent receiver: the channels that give it a gradient have no memory. Use --receiver network, or --method ckf."
            );
        }
    }

    public ITrainer CreateTrainer(IChannel channel, Constellation? start = null)
    {
        start ??= StartPoints;
        this.ValidateShaping(start);
        var setup = new TrainingSetup(channel, Order, Seed, TrainedReceiver)
        {
            Start = start,
            ZeroMean = Constraints.On(channel).ZeroMean == true,
        };
        return DecoderMemory is { } memory && !AlwaysTrainsNetwork
            ? new EqualisingTrainer(setup, memory, CreateMethod)
            : CreateMethod(setup);
    }

    private ITrainer CreateMethod(TrainingSetup setup) =>
        Method switch
        {
            Method.Ckf => this.CreateCkf(setup),
            Method.CkfJoint => new JointTrainer(setup, CkfJoint, DecoderMemory),
            Method.Backprop => new BackpropTrainer(setup, Backprop),
            Method.Spsa => new SpsaTrainer(setup, Spsa),
            Method.Reinforce => new ReinforceTrainer(setup, Reinforce),
            _ => throw new InvalidOperationException($"No trainer is registered for {Method}."),
        };
}

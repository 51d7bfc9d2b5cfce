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
}

/// <summary>What to train and how to test it. The command adds the channel's settings, since only it knows the channels.</summary>
internal record Experiment
{
    [Setting("order", "Points in the constellation.", Min = Constellation.MinOrder, Max = Constellation.MaxOrder)]
    public int Order { get; init; } = 64;

    [Setting("method", "The training method.")]
    public Method Method { get; init; }

    [Setting("objective", "The rate to maximise.")]
    public Objective Objective { get; init; }

    [Setting("receiver", "The receiver trained for. Unset: gaussian, or network for a method that always trains one.")]
    public ReceiverKind? Receiver { get; init; }

    [Setting("seed", "All randomness derives from this.", Min = 0)]
    public ulong Seed { get; init; } = 1;

    [Setting("stop", "When training ends.")]
    public StopSettings Stop { get; init; } = new();

    [Setting("test", "The size of the test.")]
    public TestSize Test { get; init; } = new();

    [Setting("ckf_joint", "The ckf-joint method.")]
    public JointSettings CkfJoint { get; init; } = new();

    /// <summary>Whether the method's loss is always that of its own network.</summary>
    public bool AlwaysTrainsNetwork => Method is Method.CkfJoint or Method.Reinforce;

    public ReceiverKind TrainedReceiver => Receiver ?? (AlwaysTrainsNetwork ? ReceiverKind.Network : ReceiverKind.Gaussian);

    public ITrainer CreateTrainer(IChannel channel)
    {
        var setup = new TrainingSetup(channel, Order, Seed, TrainedReceiver);
        return Method switch
        {
            Method.CkfJoint => new JointTrainer(setup, CkfJoint),
            _ => throw new InvalidOperationException($"No trainer is registered for {Method}."),
        };
    }
}

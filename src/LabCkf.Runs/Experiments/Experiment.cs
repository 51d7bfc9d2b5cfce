namespace LabCkf.Runs;

internal enum Objective
{
    Mi,
    Gmi,
}

/// <summary>A whole experiment file: what to train, through which channel, and how to test it.</summary>
internal sealed partial record Experiment(Catalog Catalog)
{
    public const string VirtualBench = "virtual";

    [Setting("bench", "A bench file, or \"virtual\". It replaces the channel.")]
    public string? Bench { get; init; }

    [Setting("order", "Points in the constellation.", Min = Constellation.MinOrder, Max = Constellation.MaxOrder)]
    public int Order { get; init; } = 64;

    [Setting(
        "start",
        "What to train from: qam, ipm, FILE, FILE:NAME or a run. It sets the order. Unset: the method's own start."
    )]
    public string? Start { get; init; }

    [Setting("start_labels", "The start's labels: FILE, FILE:NAME, rows or none. Unset: its own.")]
    public string? StartLabels { get; init; }

    /// <summary>What <see cref="Start"/> names, once it has been read.</summary>
    public Constellation? StartPoints { get; init; }

    [Setting("objective", "The rate to maximise. With gmi, the bit labels are learned too.")]
    public Objective Objective { get; init; }

    [Setting("shaping", "What is learned: where the points lie, how often each is sent, or both.")]
    public ShapingKind Shaping { get; init; }

    [Setting("receiver", "The receiver to train for. Unset: gaussian, but network for ckf-joint.")]
    public ReceiverKind? Receiver { get; init; }

    [Setting("polarisations", "Rates are per polarisation. Unset: 1, or as many as the bench sends.", Min = 1, Max = 2)]
    public int? Polarisations { get; init; }

    [Setting("seed", "All randomness derives from this.", Min = 0)]
    public ulong Seed { get; init; } = 1;

    [Setting(
        "final_test",
        "What is tested after training: the result and the baselines, the result alone, or the result without "
            + "fitting a decoder."
    )]
    public FinalTest FinalTest { get; init; }

    [Setting(
        "rival",
        "Compares the result with the best uniform or shaped QAM. Unset: true in a full final test, and when a "
            + "file or a run is evaluated."
    )]
    public bool? Rival { get; init; }

    [Setting(
        "best_pilot_spacing",
        "Tests the result at its best pilot spacing. Unset: true with recovery by pilots or learned "
            + "probabilities, unless you give a spacing."
    )]
    public bool? BestPilotSpacing { get; init; }

    [Setting("replay", "Trains on a twin of the channel, which needs few uploads. Unset: true on a bench.")]
    public bool? Replay { get; init; }

    [Setting("keep_captures", "Keeps a bench's raw captures with the run. Unset: true if max_captures_mb is set.")]
    public bool? KeepCaptures { get; init; }

    [Setting("max_captures_mb", "The disk budget of kept captures, in MB. Unset: 500.", Min = 0.1, Max = 1e7)]
    public double? MaxCapturesMegabytes { get; init; }

    [Setting("constraints", "Limits on the constellation's shape.")]
    public Constraints Constraints { get; init; } = new();

    [Setting("stop", "When training ends.")]
    public StopSettings Stop { get; init; } = new();

    [Setting("test", "The size of the test.")]
    public TestSize Test { get; init; } = new();

    [Setting("recurrent", "The recurrent receiver.")]
    public RecurrentSettings Recurrent { get; init; } = new();

    [Setting("set", "Values that replace the bench file's, such as bias.i_v = 1.5.")]
    public IReadOnlyDictionary<string, IReadOnlyDictionary<string, double>>? Set { get; init; }

    [Setting("tune", "A setting to tune with the points. Write one [[tune]] for each.")]
    public IReadOnlyList<TunedSetting>? Tune { get; init; }

    [Setting("predistortion", "Tunes a pre-distortion of a bench's transmitter. The heading alone is enough.")]
    public PredistortionSettings? Predistortion { get; init; }

    [Setting("tuning", "How many probes tuning may spend.")]
    public TuningSettings? Tuning { get; init; }

    [Setting("track", "Tracking a drifting link. Only labckf track uses it.")]
    public TrackSettings? Track { get; init; }

    /// <summary><see cref="Set"/> and an earlier run's tuned values. A model's are in its settings already.</summary>
    public OperatingPoint Held { get; init; } = OperatingPoint.None;

    /// <summary>False only for a stored run that began so.</summary>
    public bool IsVirtualBenchAcCoupled { get; init; } = true;

    /// <summary>The rate at which a stored run began.</summary>
    public double? StoredScopeRateHz { get; init; }

    public bool EndsWithRival => Rival ?? FinalTest == FinalTest.Full;

    public bool Replays => Replay ?? Bench is not null;

    public bool KeepsCaptures => KeepCaptures ?? MaxCapturesMegabytes is not null;

    /// <summary>The channel is a twin of captures, and nothing is measured.</summary>
    public bool IsForetold => Bench is null && Channel.IsTwin;

    public bool Tunes => Tune is [_, ..] || Predistortion is not null;

    /// <summary>Whether the channel is something outside this process, which only the user may point us to.</summary>
    public bool ReachesOutside => Bench is null ? Channel.ReachesOutside : Bench != VirtualBench;

    public string ChannelName => Bench is null ? Channel.Name : "bench";

    public bool HasCarrier => Bench is not null || Channel.HasCarrier;

    public ReceiverKind TrainedReceiver =>
        Receiver ?? (Method.OwnsDecoder ? ReceiverKind.Network : ReceiverKind.Gaussian);

    /// <summary>The decoder's recurrent equaliser, or null if it has none.</summary>
    public RecurrentShape? DecoderMemory =>
        Receiver == ReceiverKind.Recurrent ? new RecurrentShape(Recurrent.Units) : null;

    /// <summary>Needs no channel, so it can come before a bench is lit or a user's program has started.</summary>
    /// <exception cref="BadInputException">The method cannot do what is asked.</exception>
    public void ValidateMethod()
    {
        bool isMeasured = Bench is not null || Channel.ReachesOutside || IsForetold;
        Method.Check(Table(Method.Table)!, new MethodUse(DecoderMemory is not null, isMeasured));
        this.ValidateShaping(StartPoints);
    }

    public ITrainer CreateTrainer(ChannelCapabilities channel, Constellation? start = null)
    {
        start ??= StartPoints;
        this.ValidateShaping(start);
        var setup = new TrainingSetup(channel, Order, Seed, TrainedReceiver)
        {
            Start = start,
            Loss = Objective == Objective.Gmi ? new BitLoss() : null,
            Shaping = Shaping,
            Constraints = Constraints,
            DecoderMemory = DecoderMemory,
            MaxProbeSize = Track?.MaxProbeSize,
        };
        object settings = Table(Method.Table)!;
        return DecoderMemory is { } memory && !Method.OwnsDecoder
            ? new EqualisingTrainer(
                Method.Create(setup with { Receiver = ReceiverKind.Network }, settings),
                memory,
                Seed
            )
            : Method.Create(setup, settings);
    }

    /// <summary>The drift of <see cref="Track"/>, which may be none.</summary>
    public Drift DriftOn(Parameters parameters) => new(Track?.Drift ?? "", "iterations", Seed, parameters);
}

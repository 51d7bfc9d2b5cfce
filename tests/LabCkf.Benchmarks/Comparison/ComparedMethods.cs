using LabCkf.Channels;

namespace LabCkf.Benchmarks;

/// <param name="Key">The name in the results file.</param>
/// <param name="LowestPlottedBits">Lower rates fall off the plot, so that the differences that matter show.</param>
internal sealed record ComparisonLink(
    string Key,
    string Title,
    Func<IChannel> Open,
    double LowestPlottedBits,
    double HighestPlottedBits
)
{
    public static IReadOnlyList<ComparisonLink> All { get; } =
    [
        new("awgn", "AWGN, 18 dB", () => new AwgnChannel(new AwgnSettings { SnrDb = 18 }), 5.44, 5.58),
        new(
            "bps",
            "BPS, 18 dB, window 64",
            () => new BpsChannel(new BpsSettings { SnrDb = 18, WindowSymbols = 64 }),
            5.0,
            5.35
        ),
    ];
}

/// <summary>A method with its settings.</summary>
internal sealed record ComparedMethod(string Name, string Colour, Func<TrainingSetup, ITrainer> Create)
{
    public static IReadOnlyList<ComparedMethod> All { get; } =
    [
        new("ckf", "#0050c8", setup => new CkfTrainer(setup, new CkfSettings())),
        new("ckf-small", "#7b3294", setup => new CkfTrainer(setup, new CkfSettings { ProbePairs = 3 })),
        new("ckf-unguided", "#56b4e9", setup => new CkfTrainer(setup, new CkfSettings { Guided = false })),
        new("ckf-joint", "#cc79a7", setup => new JointTrainer(
            setup with
            {
                Receiver = ReceiverKind.Network,
            },
            new JointSettings()
        ))
        {
            OneLongRun = true,
        },
        new("backprop", "#222222", setup => new BackpropTrainer(setup, new BackpropSettings()))
        {
            NeedsGradient = true,
        },
        new("spsa", "#009e73", setup => new SpsaTrainer(setup, new SpsaSettings())),
        new("reinforce", "#d55e00", setup => new ReinforceTrainer(setup, new ReinforceSettings())),
        new("reinforce-frame", "#e69f00", setup => new ReinforceTrainer(
            setup,
            new ReinforceSettings { Exploration = Exploration.Frame }
        )),
    ];

    public bool NeedsGradient { get; init; }

    /// <summary>
    /// Too slow to run afresh for each budget and seed: one run of its default length is tested as it passes each
    /// budget.
    /// </summary>
    public bool OneLongRun { get; init; }
}

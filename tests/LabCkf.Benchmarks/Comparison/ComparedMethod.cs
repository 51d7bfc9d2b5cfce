namespace LabCkf.Benchmarks;

/// <summary>A constellation, and what it had cost to train.</summary>
internal sealed record Trained(
    long BudgetSymbols,
    int Seed,
    Constellation Constellation,
    long Symbols,
    long Queries,
    double CpuSeconds
);

/// <summary>A method with its settings.</summary>
internal abstract record ComparedMethod(string Name, string Colour)
{
    public const long Mega = 1 << 20;

    private const int Seeds = 3;
    private static readonly long[] AllBudgets = [Mega / 64, Mega / 16, Mega / 4, Mega, 4 * Mega, 16 * Mega, 64 * Mega];

    public static IReadOnlyList<ComparedMethod> All { get; } =
    [
        new OwnMethod("ckf", "#0050c8", setup => new CkfTrainer(setup, new CkfSettings())),
        new OwnMethod("ckf-small", "#7b3294", setup => new CkfTrainer(setup, new CkfSettings { ProbePairs = 3 })),
        new OwnMethod("ckf-unguided", "#56b4e9", setup => new CkfTrainer(setup, new CkfSettings { Guided = false })),
        new OwnMethod("ckf-joint", "#cc79a7", JointFilter) { OneRun = true, MostSymbols = 16 * Mega },
        new OwnMethod("backprop", "#222222", setup => new BackpropTrainer(setup, new BackpropSettings()))
        {
            NeedsGradient = true,
        },
        new OwnMethod("spsa", "#009e73", setup => new SpsaTrainer(setup, new SpsaSettings())),
        new OwnMethod("reinforce", "#d55e00", setup => new ReinforceTrainer(setup, new ReinforceSettings())),
        new OwnMethod("reinforce-frame", "#e69f00", ReinforceByFrame),
        new PeerMethod("mokka", "#b2002d") { FolderVariable = "LABCKF_MOKKA", MostSymbols = Mega },
        new PeerMethod("pycma", "#7f7f00"),
    ];

    /// <summary>The largest budget, for a method that is too slow for them all.</summary>
    public long MostSymbols { get; init; } = long.MaxValue;

    /// <summary>What the user must do before the method can run. Null if nothing.</summary>
    public virtual string? Missing => null;

    protected static double CpuSeconds => Environment.CpuUsage.TotalTime.TotalSeconds;

    protected long[] Budgets => [.. AllBudgets.Where(budget => budget <= MostSymbols)];

    /// <summary>
    /// Step sizes follow the planned length, so each budget has runs of its own. The largest has only one.
    /// </summary>
    protected IEnumerable<(long Budget, int Seed)> Runs =>
        Budgets.SelectMany(
            budget => Enumerable.Range(1, budget == Budgets[^1] ? 1 : Seeds),
            (budget, seed) => (budget, seed)
        );

    public abstract bool RunsOn(ComparisonLink link);

    /// <summary>The times leave out start-up, and whatever the caller does between two results.</summary>
    public abstract IAsyncEnumerable<Trained> TrainAsync(ComparisonLink link);

    private static JointTrainer JointFilter(TrainingSetup setup) =>
        new(setup with { Receiver = ReceiverKind.Network }, new JointSettings());

    private static ReinforceTrainer ReinforceByFrame(TrainingSetup setup) =>
        new(setup, new ReinforceSettings { Exploration = Exploration.Frame });
}

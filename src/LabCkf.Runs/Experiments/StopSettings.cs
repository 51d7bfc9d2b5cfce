namespace LabCkf.Runs;

/// <summary>The tightest of the limits given sets the plan. With none, the method's own count does.</summary>
internal sealed record StopSettings
{
    public const int MostIterations = 10_000_000;

    [Setting(
        "iterations",
        "Training iterations. Unset: what the budgets allow, or else the method's own count.",
        Min = 1,
        Max = MostIterations
    )]
    public int? Iterations { get; init; }

    [Setting("queries", "A budget of channel queries for training.", Min = 1)]
    public long? Queries { get; init; }

    [Setting("uploads", "A budget of uploads for training. Without an AWG, a query counts as one.", Min = 1)]
    public long? Uploads { get; init; }

    [Setting("seconds", "A budget of time for training.", Min = 0.001, Max = 1e8)]
    public double? Seconds { get; init; }

    [Setting(
        "converged_bits",
        "Stops early when a block of iterations gains less than this over the block before.",
        Min = 0,
        Max = 8
    )]
    public double? ConvergedBits { get; init; }

    [Setting("converged_block", "Iterations in such a block.", Min = 1, Max = MostIterations)]
    public int ConvergedBlock { get; init; } = 50;

    /// <summary>The tighter of the two budgets, since a query of a trainer is one upload.</summary>
    public long? Budget => Uploads < Queries ? Uploads : Queries ?? Uploads;

    /// <summary>The limit that <see cref="Budget"/> comes from.</summary>
    public StopReason BudgetLimit => Budget == Queries ? StopReason.Queries : StopReason.Uploads;

    public void RequireOneIteration(TrainerPlan plan)
    {
        if (Budget < plan.QueriesPerIteration)
        {
            throw new BadInputException(
                $"A budget of {Budget} {SettingKey.NameOf(BudgetLimit)} is less than one iteration, which takes "
                    + $"{plan.QueriesPerIteration} here. Raise it."
            );
        }
    }
}

namespace LabCkf.Runs;

/// <summary>Turns counts and budgets into a plan, and decides after each iteration whether training is over.</summary>
internal sealed class StopRule(StopSettings stop)
{
    private const int SaturatedIterationsToStop = 20;
    private const double CalibrationShare = 0.1;

    // The plan aims a little short, so that the schedule's last, finest steps are not the ones cut off.
    private const double PlannedShare = 0.97;

    // The first half of the calibration is not used: compiling and setting up make it slow.
    private TrainingState? _warm;

    public TrainingState Start(TrainerPlan plan)
    {
        stop.RequireOneIteration(plan);
        long? affordable = plan.QueriesPerIteration == 0 ? null : stop.Budget / plan.QueriesPerIteration;
        int count = stop.Iterations
            ?? ((affordable, stop.Seconds) is (null, null) ? plan.DefaultIterations : StopSettings.MostIterations);
        return new TrainingState
        {
            Planned = (int)Math.Min(count, affordable ?? count),
            PlannedBy = affordable < count ? stop.BudgetLimit : StopReason.Iterations,
            Calibrating = stop.Seconds is not null,
        };
    }

    /// <summary>A checkpoint's state under the limits, which a resume may have changed to a count.</summary>
    public TrainingState Resume(TrainingState stored) =>
        stop is { Iterations: { } count, Budget: null, Seconds: null, ConvergedBits: null }
            ? stored with
            {
                Planned = count,
                PlannedBy = StopReason.Iterations,
                Calibrating = false,
                StoppedBy = stored.Iterations >= count ? StopReason.Iterations : StopReason.None,
            }
            : stored;

    /// <param name="used">What the iteration asked of the channel.</param>
    /// <param name="seconds">How long it took.</param>
    public TrainingState Advance(TrainingState before, IterationResult result, ChannelUsage used, double seconds)
    {
        before = before with { Seconds = before.Seconds + seconds, Usage = before.Usage + used };
        before = result.IsUpload ? AfterUpload(before, seconds) : before;
        if (result.StepsLeft is { } left)
        {
            int planned = before.Iterations + (result.IsUpload ? 0 : 1) + left;
            StopReason limit =
                stop.Budget is null || planned == stop.Iterations ? StopReason.Iterations : stop.BudgetLimit;

            // Iterations on the bench take far longer than those on the twin, so they are timed afresh.
            _warm = null;
            bool mustBeTimed = stop.Seconds is not null && left > 0;
            before = before with { Planned = planned, PlannedBy = limit, Calibrating = mustBeTimed };
        }

        if (result.IsUpload)
        {
            return before;
        }

        TrainingState state = before with
        {
            Iterations = before.Iterations + 1,
            SaturatedIterations = before.SaturatedIterations + (result.Saturated ? 1 : 0),
            SaturatedInARow = result.Saturated ? before.SaturatedInARow + 1 : 0,

            // A block with preparation in it is compared with no other.
            BlockSumBits = before.BlockSumBits + (result.IsPreparation ? double.NaN : result.RateBits),
        };
        state = state.Calibrating ? Calibrate(state, stop.Seconds ?? double.PositiveInfinity) : state;

        bool converged = false;
        if (state.Iterations % stop.ConvergedBlock == 0)
        {
            double meanBits = state.BlockSumBits / stop.ConvergedBlock;
            converged = meanBits - state.LastBlockMeanBits < stop.ConvergedBits;
            state = state with { BlockSumBits = 0, LastBlockMeanBits = meanBits };
        }

        StopReason reason = state switch
        {
            _ when state.Iterations >= state.Planned => state.PlannedBy,
            _ when state.Seconds >= stop.Seconds => StopReason.Time,
            _ when state.Usage.Queries + used.Queries > stop.Queries => StopReason.Queries,
            _ when used.Uploads > 0 && state.Usage.Uploads + used.Queries > stop.Uploads => StopReason.Uploads,
            _ when converged => StopReason.Converged,
            _ when state.SaturatedInARow >= SaturatedIterationsToStop && stop.Iterations is null =>
                StopReason.Saturated,
            _ => StopReason.None,
        };
        return state with { StoppedBy = reason };
    }

    /// <param name="state">With the upload's time in it.</param>
    private TrainingState AfterUpload(TrainingState state, double seconds)
    {
        if (state.Iterations == 0)
        {
            return state;
        }

        // Another twin, or the bench itself, gives other rates, and a fall in them would pass for convergence.
        state = state with { BlockSumBits = double.NaN };
        _warm = _warm is null ? null : _warm with { Seconds = _warm.Seconds + seconds };
        if (state.PlannedBy != StopReason.Time || stop.Seconds is not { } budgetSeconds)
        {
            return state;
        }

        // The plan held no time for it, and would lose its last steps.
        double secondsLeft = (PlannedShare * budgetSeconds) - state.Seconds;
        double keptShare = secondsLeft > 0 ? secondsLeft / (secondsLeft + seconds) : 0;
        int stepsLeft = Math.Max(1, (int)(keptShare * (state.Planned - state.Iterations)));
        return state with { Planned = state.Iterations + stepsLeft };
    }

    private TrainingState Calibrate(TrainingState state, double budgetSeconds)
    {
        if (_warm is null || state.Seconds < CalibrationShare * budgetSeconds)
        {
            _warm = _warm is null || state.Seconds < CalibrationShare * budgetSeconds / 2 ? state : _warm;
            return state;
        }

        double secondsEach = (state.Seconds - _warm.Seconds) / (state.Iterations - _warm.Iterations);
        double affordable =
            state.Iterations + Math.Max(0, Math.Floor(((PlannedShare * budgetSeconds) - state.Seconds) / secondsEach));
        return affordable < state.Planned
            ? state with
            {
                Calibrating = false,
                Planned = (int)affordable,
                PlannedBy = StopReason.Time,
            }
            : state with
            {
                Calibrating = false,
            };
    }
}

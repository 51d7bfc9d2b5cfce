using static LabCkf.CkfConstants.Stages;

namespace LabCkf;

/// <summary>Joint shaping that does not end below its own probabilistic start.</summary>
/// <remarks>
/// It learns the probabilities with the points still, sees whether the receiver can tell those points from their turned
/// copies, learns both, and at last measures the result against the still points.
/// </remarks>
internal sealed class GuardedJointTrainer(TrainingSetup setup, ShapingPlan plan, Constellation start) : ITrainer
{
    // The contests count iterations from here, so that they meet other symbols and noise than the ladder before them.
    private const int FirstContestIteration = 1 << 16;

    private readonly ProbabilisticTrainer _still = new(setup, plan, ShapingTrainers.GaussianLoss(setup), start);

    // Both are null until their stage begins.
    private Moving? _moving;
    private Contest? _comparison;

    public TrainerPlan Plan => plan.Summary;

    public Constellation Constellation =>
        _moving is null || KeepsStillPoints ? _still.Constellation : _moving.Trainer.Constellation;

    private bool KeepsStillPoints =>
        _comparison is { } rates
        && rates.RateOf(1) - rates.RateOf(0) - (StandardErrors * Math.Sqrt(rates.VarianceOf(0) + rates.VarianceOf(1)))
            < -MostLossBits;

    // A point at the origin, as in a square with an odd side, belongs to no orbit.
    private bool HasWholeOrbits => start.Symmetry > 1 && SymmetricPoints.FindOrbits(start, start.Symmetry) is not null;

    private Entrant Still => new(_still.Constellation, start.Symmetry);

    public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        if (_moving is null)
        {
            int stillIterations = Math.Max(FewestStillIterations, plannedIterations / StillParts);
            Step<IterationResult> step =
                iteration < stillIterations
                    ? _still.Iterate(iteration, stillIterations, cancellation)
                    : ChooseSymmetry(iteration);
            return step.Finish(result => result with { IsPreparation = true });
        }

        int end = plannedIterations - Math.Max(1, plannedIterations / ComparisonParts);
        if (iteration >= end)
        {
            return Compare(_moving, iteration, isLast: iteration + 1 >= plannedIterations);
        }

        // A run that is extended goes on learning, which outdates its comparison.
        return _moving
            .Trainer.Iterate(iteration - _moving.FirstIteration, end - _moving.FirstIteration, cancellation)
            .Finish(result =>
            {
                _comparison = null;
                return result;
            });
    }

    public void Save(BinaryWriter writer)
    {
        _still.Save(writer);
        writer.Write(_moving is not null);
        if (_moving is not null)
        {
            writer.Write(_moving.FirstIteration);
            writer.Write(_moving.Symmetry);
            _moving.Trainer.Save(writer);
        }

        writer.Write(_comparison is not null);
        _comparison?.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        _still.Load(reader);
        _moving = reader.ReadBoolean() ? StartMoving(reader.ReadInt32(), reader.ReadCount(setup.Order)) : null;
        _moving?.Trainer.Load(reader);
        _comparison = reader.ReadBoolean() && _moving is not null ? NewComparison(_moving) : null;
        _comparison?.Load(reader);
    }

    // A blind receiver needs either pilots or a lopsided shape, and the shape costs more than sparse pilots do.
    private Step<IterationResult> ChooseSymmetry(int iteration)
    {
        int asked = setup.Constraints.Symmetry;
        var contest = new Contest(setup, plan, [Still, Still with { Symmetry = asked }]);
        return contest
            .Round(FirstContestIteration + iteration, [0, 1], () => ShapingTrainers.GaussianLoss(setup))
            .Finish(rateBits =>
            {
                bool isBlind = contest.RateOf(1) < BlindRateShare * contest.RateOf(0);
                bool keepsSymmetry = isBlind && asked == 1 && HasWholeOrbits;
                _moving = StartMoving(iteration + 1, keepsSymmetry ? start.Symmetry : asked);
                string note =
                    "The receiver cannot tell the points from their turned copies, "
                    + $"so they keep their {start.Symmetry}-fold symmetry and need pilots.";
                return new IterationResult(rateBits) { Note = keepsSymmetry ? note : null };
            });
    }

    private Moving StartMoving(int firstIteration, int symmetry)
    {
        TrainingSetup symmetric = setup with { Constraints = setup.Constraints with { Symmetry = symmetry } };
        var trainer = new JointShapingTrainer(symmetric, plan, ShapingTrainers.NewLoss(setup), start);
        return new Moving(trainer, firstIteration, symmetry);
    }

    private Contest NewComparison(Moving moving) =>
        new(setup, plan, [Still, new(moving.Trainer.Constellation, moving.Symmetry)]);

    private Step<IterationResult> Compare(Moving moving, int iteration, bool isLast)
    {
        const string Note = "Moving the points showed no gain on this link, so only the probabilities are learned.";
        Contest comparison = _comparison ?? NewComparison(moving);
        return comparison
            .Round(FirstContestIteration + iteration, [0, 1], () => ShapingTrainers.NewLoss(setup))
            .Finish(rateBits =>
            {
                _comparison = comparison;
                return new IterationResult(rateBits) { Note = isLast && KeepsStillPoints ? Note : null };
            });
    }

    private sealed record Moving(JointShapingTrainer Trainer, int FirstIteration, int Symmetry);
}

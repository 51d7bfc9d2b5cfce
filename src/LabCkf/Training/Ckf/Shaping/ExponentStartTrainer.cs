using static LabCkf.CkfConstants.Stages;

namespace LabCkf;

/// <summary>Measures a ladder of Maxwell-Boltzmann starts on the link, and hands the best to another trainer.</summary>
/// <remarks>The rate can have several peaks along the exponent, and a gradient would stop at the first.</remarks>
internal sealed class ExponentStartTrainer : ITrainer
{
    private readonly ShapingPlan _plan;
    private readonly IReadOnlyList<Constellation> _starts;
    private readonly Entrant[] _entrants;
    private readonly Func<Constellation, ITrainer> _trainerFrom;
    private readonly ILoss _gaussian;
    private readonly Contest _contest;
    private readonly int _rounds;
    private ITrainer? _next;

    public ExponentStartTrainer(
        TrainingSetup setup,
        ShapingPlan plan,
        IReadOnlyList<Constellation> starts,
        Func<Constellation, ITrainer> trainerFrom
    )
    {
        Entrant Constrained(Constellation start)
        {
            var family = new ShapingFamily(setup, start, start.Symmetry);
            return new Entrant(family.Build(family.Start), family.Fold);
        }

        (_plan, _starts, _trainerFrom) = (plan, starts, trainerFrom);
        _entrants = [.. starts.Select(Constrained)];
        _gaussian = ShapingTrainers.GaussianLoss(setup);
        _contest = new Contest(setup, plan, _entrants);

        // Enough to send each start once, and one more for the finalists.
        _rounds = ((starts.Count - 1) / plan.Frames) + 2;
    }

    public TrainerPlan Plan => _plan.Summary;

    public Constellation Constellation => _next?.Constellation ?? _entrants[Leader].Constellation;

    private int Leader => _contest.Ranking.FirstOrDefault();

    public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        if (_next is not null)
        {
            return _next.Iterate(iteration - _rounds, plannedIterations - _rounds, cancellation);
        }

        int[] chosen = [.. _contest.Waiting.Any() ? _contest.Waiting : _contest.Ranking.Take(Finalists)];
        return _contest
            .Round(iteration, chosen, () => _gaussian)
            .Finish(rateBits =>
            {
                _next = iteration + 1 >= _rounds ? _trainerFrom(_starts[Leader]) : null;
                return new IterationResult(rateBits) { IsPreparation = true };
            });
    }

    public void Save(BinaryWriter writer)
    {
        _contest.Save(writer);
        writer.Write(_next is not null);
        _next?.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        _contest.Load(reader);
        _next = reader.ReadBoolean() ? _trainerFrom(_starts[Leader]) : null;
        _next?.Load(reader);
    }
}

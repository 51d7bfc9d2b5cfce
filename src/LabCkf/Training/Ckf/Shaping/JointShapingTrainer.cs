namespace LabCkf;

/// <summary>Learns points and probabilities together. The probes of both share one query.</summary>
internal sealed class JointShapingTrainer : ITrainer
{
    private readonly ShapingPlan _plan;
    private readonly ShapingFamily _family;
    private readonly ProbabilityAscent _probabilities;
    private readonly CkfTrainer _points;
    private readonly double _waitingShare;

    public JointShapingTrainer(TrainingSetup setup, ShapingPlan plan, IDifferentiableLoss loss, Constellation start)
    {
        _plan = plan;
        _waitingShare = setup.Start is null ? CkfConstants.Stages.PointsAloneShare : 0;
        _family = new ShapingFamily(setup, start, setup.Constraints.Symmetry);
        _probabilities = new ProbabilityAscent(setup, _family, loss, plan.FrameSymbols);
        _points = new CkfTrainer(setup with { Model = _family.ModelFor(_family.Start), Loss = loss }, plan.ForPoints);
    }

    public TrainerPlan Plan => _plan.Summary;

    public Constellation Constellation => Build(_probabilities.Average, _points.Parameters);

    public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        Step<IterationResult> moving = _points.Iterate(iteration, plannedIterations, cancellation);
        ChannelQuery query = moving.Ask!;
        int pointFrames = query.Frames.Count;
        Constellation centre = _points.Centre;
        Frame[] tilted = _probabilities.Probes(iteration, (_plan.Frames - pointFrames) / 2, centre, probabilities =>
            Build(probabilities, _points.CentreParameters)
        );
        return Step.Send(query with { Frames = [.. query.Frames, .. tilted] })
            .Finish(received =>
            {
                // The probabilities go first, since the points' step refits the decoder that scores them both.
                if (iteration >= _waitingShare * plannedIterations)
                {
                    _probabilities.Learn(iteration, plannedIterations, centre, tilted, [.. received.Skip(pointFrames)]);
                }

                IterationResult result = moving.Tell([.. received.Take(pointFrames)]).Result;
                _points.Reweigh(_family.ModelFor(_probabilities.Current));
                return result;
            });
    }

    public void Save(BinaryWriter writer)
    {
        _probabilities.Save(writer);
        _points.Save(writer);
    }

    // The stored points already suit the stored probabilities, so they are read last and keep every bit.
    public void Load(BinaryReader reader)
    {
        _probabilities.Load(reader);
        _points.Reweigh(_family.ModelFor(_probabilities.Current));
        _points.Load(reader);
    }

    private Constellation Build(double[] probabilities, IReadOnlyList<double> parameters) =>
        _family.ModelFor(probabilities).Build([.. parameters]).WithLabels(_points.Centre.Labels);
}

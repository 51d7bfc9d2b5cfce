using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Learns how often to send each of a fixed set of labelled points.</summary>
/// <remarks>A phase search sees the points' symmetry whatever p is, so the frames ask it to settle that.</remarks>
internal sealed class ProbabilisticTrainer : ITrainer
{
    private const long NoiseStream = 0x0DD6;
    private const long DecoderStream = 0x0DD7;

    private readonly ulong _seed;
    private readonly ShapingPlan _plan;
    private readonly ShapingFamily _family;
    private readonly ProbabilityAscent _probabilities;
    private readonly IFittedLoss? _fitted;

    public ProbabilisticTrainer(TrainingSetup setup, ShapingPlan plan, IDifferentiableLoss loss, Constellation start)
    {
        (_seed, _plan, _fitted) = (setup.Seed, plan, loss as IFittedLoss);
        _family = new ShapingFamily(setup, start, Math.Max(start.Symmetry, setup.Constraints.Symmetry));
        _probabilities = new ProbabilityAscent(setup, _family, loss, plan.FrameSymbols);
    }

    public TrainerPlan Plan => _plan.Summary;

    public Constellation Constellation => _family.Build(_probabilities.Average);

    public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        Constellation centre = _family.Build(_probabilities.Current);
        Frame[] sent = _probabilities.Probes(iteration, _plan.Frames / 2, centre, _family.Build);
        return Step.Send(new ChannelQuery(sent, SeededRandom.Derive(_seed, NoiseStream, iteration)) { Paired = true })
            .Finish(received =>
            {
                double rateBits = _probabilities.Learn(iteration, plannedIterations, centre, sent, received);
                double shareDone = (double)(iteration + 1) / plannedIterations;
                _fitted?.Fit(sent, received, shareDone, SeededRandom.Derive(_seed, DecoderStream, iteration));
                return new IterationResult(rateBits);
            });
    }

    public void Save(BinaryWriter writer)
    {
        _probabilities.Save(writer);
        _fitted?.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        _probabilities.Load(reader);
        _fitted?.Load(reader);
    }
}

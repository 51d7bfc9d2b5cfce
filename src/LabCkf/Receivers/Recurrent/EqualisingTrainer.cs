using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// Lets a method that trains for the network train for the recurrent decoder, by showing it the channel through the
/// equaliser.
/// </summary>
/// <remarks>
/// The equaliser is held through an iteration and learns from its frames afterwards, so it never scores what it has
/// learnt from.
/// </remarks>
/// <param name="method">A trainer for the network receiver.</param>
internal sealed class EqualisingTrainer(ITrainer method, RecurrentShape shape, ulong seed) : ITrainer
{
    private const int StepsPerIteration = 16;
    private const double Rate = 0.004;
    private const double LastShareOfRate = 0.1;
    private const long SeedStream = 0x45515541;

    private RecurrentEqualiser _equaliser = new(shape);

    public TrainerPlan Plan => method.Plan;

    public Constellation Constellation => method.Constellation;

    public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        var frames = new FrameLog();
        return method
            .Iterate(iteration, plannedIterations, cancellation)
            .Through(exchange => _equaliser.Equalise(frames.Keep(exchange)))
            .Finish(result =>
            {
                _equaliser.Fit(
                    frames.Sent,
                    frames.Received,
                    EqualiserLosses.Distance,
                    StepsPerIteration,
                    Rate * Schedule.Exponential(1, LastShareOfRate, Schedule.Progress(iteration, plannedIterations)),
                    SeededRandom.Derive(seed, SeedStream, iteration),
                    CancellationToken.None
                );
                return result;
            });
    }

    public void Save(BinaryWriter writer)
    {
        _equaliser.Save(writer);
        method.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        _equaliser = RecurrentEqualiser.Load(reader);
        method.Load(reader);
    }
}

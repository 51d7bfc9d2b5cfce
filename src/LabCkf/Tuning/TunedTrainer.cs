using LabCkf.Numerics;

namespace LabCkf;

/// <param name="OpeningRounds">Rounds for the start constellation, before the points move.</param>
/// <param name="Every">
/// Iterations from one later round to the next. Null spreads <paramref name="UsualRounds"/> over a run of the usual
/// length.
/// </param>
internal sealed record TuningPace(int OpeningRounds, int? Every, int UsualRounds);

/// <summary>Any trainer, with the tuner's rounds before it starts and between its iterations.</summary>
/// <remarks>
/// Points trained at a far too high power tangle and do not recover, so the first iterations are rounds alone.
/// </remarks>
/// <param name="start">Where the tuned quantities begin, if not where the user put them.</param>
internal sealed class TunedTrainer(ITrainer inner, Tuner tuner, TuningPace pace, ulong seed, double[]? start = null)
    : ITrainer
{
    private const long SeedStream = 0x7C0E;

    // The opening rounds take no more than one iteration in this many.
    private const int MostOpeningShare = 6;

    // While the points leave a symmetric start phase recovery hardly locks, and probes would measure nothing.
    private const int WarmUpIterations = 4;

    // The result is an average of recent iterations, so the last of them all run at the final values.
    private const double TuningShare = 0.85;

    private readonly int _every = pace.Every ?? Math.Max(2, inner.Plan.DefaultIterations / pace.UsualRounds);
    private int _openingIterations;

    public TunerState State { get; private set; } = TunerState.At(start ?? tuner.Space.Start);

    public TrainerPlan Plan
    {
        get
        {
            TrainerPlan own = inner.Plan;
            int opening = Math.Min(pace.OpeningRounds, own.DefaultIterations / (MostOpeningShare - 1));
            double laterQueries = own.QueriesPerIteration + (TuningShare * tuner.QueriesPerRound / _every);
            double meanQueries = double.Lerp(laterQueries, tuner.QueriesPerRound, 1.0 / MostOpeningShare);
            return own with
            {
                DefaultIterations = own.DefaultIterations + opening,
                QueriesPerIteration = (int)Math.Ceiling(Math.Max(laterQueries, meanQueries)),
            };
        }
    }

    public Constellation Constellation => inner.Constellation;

    public OperatingPoint OperatingPoint => tuner.Space.ValuesAt(State.Position);

    public ILearnedDecoder? Decoder => inner.Decoder;

    public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        ulong roundSeed = SeededRandom.Derive(seed, SeedStream, iteration);
        int openingRounds = Math.Min(pace.OpeningRounds, plannedIterations / MostOpeningShare);
        if (iteration == _openingIterations && iteration < openingRounds)
        {
            return tuner
                .Round(State, Constellation, progress: 0, roundSeed, cancellation)
                .Finish(round =>
                {
                    State = round.State;
                    _openingIterations++;
                    return new IterationResult(round.RateBits) { IsPreparation = true };
                });
        }

        int step = iteration - _openingIterations;
        int steps = plannedIterations - _openingIterations;
        double progress = (step + 1) / (TuningShare * steps);
        bool isRoundDue = (step + 1) % _every == 0 && step >= Math.Min(WarmUpIterations, steps / 10) && progress <= 1;
        Step<TunerState> tuning = isRoundDue
            ? tuner.Round(State, Constellation, progress, roundSeed, cancellation).Finish(round => round.State)
            : new(State);
        return tuning.Then(tuned =>
            inner
                .Iterate(step, steps, cancellation)
                .At(tuner.Space.ValuesAt(tuned.Position))
                .Finish(result =>
                {
                    State = tuned;
                    return result;
                })
        );
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_openingIterations);
        State.Write(writer);
        inner.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        _openingIterations = reader.ReadInt32();
        State = TunerState.Read(reader, tuner.Space.Quantities.Count);
        inner.Load(reader);
    }
}

using LabCkf.Numerics;

namespace LabCkf;

/// <param name="OpeningRounds">Rounds for the start constellation, before the points move.</param>
/// <param name="Every">Iterations from one later round to the next. Null spreads <paramref name="UsualRounds"/> over a run of the usual length.</param>
internal sealed record TuningPace(int OpeningRounds, int? Every, int UsualRounds);

/// <summary>Any trainer, with the tuner's rounds before it starts and between its iterations.</summary>
/// <remarks>Points trained at a far too high power tangle and do not recover, so the first iterations are rounds alone.</remarks>
internal sealed class TunedTrainer : ITrainer
{
    private const long SeedStream = 0x7C0E;
    private const int MostOpeningShare = 6;

    // While the points leave a symmetric start phase recovery hardly locks, and probes would measure nothing.
    private const int WarmUpIterations = 4;

    // The result is an average of recent iterations, so the last of them all run at the final values.
    private const double TuningShare = 0.85;

    private readonly ITrainer _inner;
    private readonly Tuner _tuner;
    private readonly Dials _dials;
    private readonly TuningPace _pace;
    private readonly int _every;
    private readonly ulong _seed;
    private int _openingIterations;

    public TunedTrainer(ITrainer inner, Tuner tuner, Dials dials, TuningPace pace, ulong seed)
    {
        (_inner, _tuner, _dials, _pace, _seed) = (inner, tuner, dials, pace, seed);
        _every = pace.Every ?? Math.Max(2, inner.DefaultIterations / pace.UsualRounds);
        State = TunerState.At(tuner.Space.Start);
    }

    public TunerState State
    {
        get;
        private set => (field, _dials.Current) = (value, _tuner.Space.ValuesAt(value.Position));
    }

    public int DefaultIterations =>
        _inner.DefaultIterations + Math.Min(_pace.OpeningRounds, _inner.DefaultIterations / (MostOpeningShare - 1));

    /// <summary>The mean over a run, rounded up.</summary>
    public int QueriesPerIteration =>
        (int)Math.Ceiling(Math.Max(Usual, double.Lerp(Usual, _tuner.QueriesPerRound, 1.0 / MostOpeningShare)));

    public object SettingsUsed => _inner.SettingsUsed;

    public IReadOnlyList<string> Warnings => _inner.Warnings;

    public Constellation Constellation => _inner.Constellation;

    private double Usual => _inner.QueriesPerIteration + (TuningShare * _tuner.QueriesPerRound / _every);

    public async Task<IterationResult> StepAsync(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        ulong seed = SeededRandom.Derive(_seed, SeedStream, iteration);
        if (
            iteration == _openingIterations
            && iteration < Math.Min(_pace.OpeningRounds, plannedIterations / MostOpeningShare)
        )
        {
            (State, double rateBits) = await _tuner.RoundAsync(State, Constellation, progress: 0, seed, cancellation);
            _openingIterations++;
            return new IterationResult(rateBits) { IsPreparation = true };
        }

        TunerState before = State;
        try
        {
            (int step, int steps) = (iteration - _openingIterations, plannedIterations - _openingIterations);
            double progress = (step + 1) / (TuningShare * steps);
            if ((step + 1) % _every == 0 && step >= Math.Min(WarmUpIterations, steps / 10) && progress <= 1)
            {
                (State, _) = await _tuner.RoundAsync(before, Constellation, progress, seed, cancellation);
            }

            return await _inner.StepAsync(step, steps, cancellation);
        }
        catch
        {
            State = before;
            throw;
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_openingIterations);
        State.Write(writer);
        _inner.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        _openingIterations = reader.ReadInt32();
        State = TunerState.Read(reader, _tuner.Space.Quantities.Count);
        _inner.Load(reader);
    }
}

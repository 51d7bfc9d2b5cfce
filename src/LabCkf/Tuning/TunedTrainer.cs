using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Any trainer, with a round of the tuner before some of its iterations.</summary>
internal sealed class TunedTrainer : ITrainer
{
    private const long SeedStream = 0x7C0E;

    // Until the points have left their start, phase recovery may not lock and the probes would measure nothing.
    private const int WarmUpIterations = 4;

    // The result is an average of recent iterations, so the last of them all run at the final values.
    private const double TuningShare = 0.85;

    private readonly ITrainer _inner;
    private readonly Tuner _tuner;
    private readonly Dials _dials;
    private readonly int? _everyAsked;
    private readonly int _every;
    private readonly ulong _seed;

    /// <param name="every">Iterations from one round to the next; null for the usual number.</param>
    public TunedTrainer(ITrainer inner, Tuner tuner, Dials dials, int? every, int usualRounds, ulong seed)
    {
        (_inner, _tuner, _dials, _everyAsked, _seed) = (inner, tuner, dials, every, seed);
        _every = every ?? Math.Max(2, inner.DefaultIterations / usualRounds);
        State = TunerState.At(tuner.Space.Start);
    }

    public TunerState State
    {
        get;
        private set => (field, _dials.Current) = (value, _tuner.Space.ValuesAt(value.Position));
    }

    public int DefaultIterations => _inner.DefaultIterations;

    public int QueriesPerIteration => _inner.QueriesPerIteration + ((_tuner.QueriesPerRound - 1) / _every) + 1;

    public object SettingsUsed => _inner.SettingsUsed;

    public IReadOnlyList<string> Warnings => _inner.Warnings;

    public Constellation Constellation => _inner.Constellation;

    public async Task<IterationResult> StepAsync(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        TunerState before = State;
        try
        {
            double progress = iteration / (TuningShare * plannedIterations);
            int every = _everyAsked ?? Math.Clamp(plannedIterations / 20, Math.Min(2, _every), _every);
            if ((iteration + 1) % every == 0 && iteration >= Math.Min(WarmUpIterations, plannedIterations / 10) && progress <= 1)
            {
                State = await _tuner.RoundAsync(before, _inner.Constellation, progress, SeededRandom.Derive(_seed, SeedStream, iteration), cancellation);
            }

            return await _inner.StepAsync(iteration, plannedIterations, cancellation);
        }
        catch
        {
            State = before;
            throw;
        }
    }

    public void Save(BinaryWriter writer)
    {
        State.Write(writer);
        _inner.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        State = TunerState.Read(reader, _tuner.Space.Quantities.Count);
        _inner.Load(reader);
    }
}

using LabCkf.Numerics;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>A run's tuning: beside the points while they train, and then for each constellation that is scored as it is.</summary>
internal sealed class RunTuning
{
    private const long SeedStream = 0x5E771E;

    private readonly IChannelHost _host;
    private readonly Experiment _experiment;
    private readonly IRunObserver _observer;
    private readonly Dials _dials;
    private readonly Tuner _tuner;
    private TunedTrainer? _trainer;

    private RunTuning(IChannelHost host, Experiment experiment, IRunObserver observer)
    {
        (_host, _experiment, _observer) = (host, experiment, observer);
        _dials = host.Dials ?? throw new InvalidOperationException("This channel cannot be tuned.");
        var scorer = new ProbeScorer(
            experiment.Objective == Objective.Gmi ? new BitLoss() : new SymbolLoss(),
            experiment.TrainedReceiver,
            experiment.DecoderMemory
        );
        _tuner = new Tuner(
            host.Channel,
            new TuningSpace(experiment.Tune ?? [], experiment.Predistortion, _dials.Current),
            scorer
        );
    }

    private int Rounds => _experiment.Tuning?.Rounds ?? (_host.IsHardware ? 10 : 30);

    /// <summary>Null if the experiment tunes nothing.</summary>
    public static RunTuning? Of(IChannelHost host, Experiment experiment, IRunObserver observer) =>
        experiment.Tunes ? new(host, experiment, observer) : null;

    public ITrainer Wrap(ITrainer trainer) =>
        _trainer = new TunedTrainer(
            trainer,
            _tuner,
            _dials,
            new TuningPace(Rounds, _experiment.Tuning?.Every, _host.IsHardware ? 15 : 100),
            _experiment.Seed
        );

    /// <summary>The wrapped trainer's result, held at its values from now on. Baselines start from them.</summary>
    public Constellation Finish()
    {
        (Constellation result, TunerState state) = (_trainer!.Constellation, _trainer.State);
        _dials.Pin(result, _dials.Current);
        if (state.Rounds == 0)
        {
            _observer.Report(
                new ChannelEvent(
                    "warning",
                    "Training ended before its first round of probes, so nothing was tuned. Train for longer, or lower 'tuning.every'."
                )
            );
        }

        ReportDoubts(state, "Training", "Train for longer");
        return result;
    }

    /// <summary>Finds each constellation's own best values, unless it has them. It is sent at those from then on.</summary>
    public async Task SettleAsync(IEnumerable<Constellation> constellations, CancellationToken cancellation)
    {
        Constellation[] loose = [.. constellations.Where(constellation => !_dials.IsPinned(constellation))];
        int rounds = Rounds,
            done = 0;
        using IDisposable? stage =
            loose.Length * rounds == 0
                ? null
                : _observer.Stage("Tuning for the test", () => ((double)done / (loose.Length * rounds), ""));
        foreach (Constellation constellation in loose)
        {
            var state = TunerState.At(_trainer?.State.Position ?? _tuner.Space.Start);
            for (int round = 1; round <= rounds; round++, done++)
            {
                cancellation.ThrowIfCancellationRequested();
                (state, _) = await _tuner.RoundAsync(
                    state,
                    constellation,
                    (double)round / rounds,
                    SeededRandom.Derive(_experiment.Seed, SeedStream, round),
                    cancellation
                );
            }

            _dials.Pin(constellation, _tuner.Space.ValuesAt(state.Position));
            ReportDoubts(state, _trainer is null ? "Tuning" : "Tuning a baseline", "Raise 'tuning.rounds'");
        }
    }

    private void ReportDoubts(TunerState state, string subject, string remedy)
    {
        for (int k = 0; k < state.Position.Length && state.Rounds > 0; k++)
        {
            (TunedQuantity quantity, double value) = (_tuner.Space.Quantities[k], state.Position[k]);
            if (quantity.ProbeCentre(value) != value)
            {
                _observer.Report(
                    new ChannelEvent(
                        "note",
                        Invariant(
                            $"{subject} took {quantity.Name} to within a probe of its bound, {(value > (quantity.Min + quantity.Max) / 2 ? quantity.Max : quantity.Min)}. The best value may lie beyond it."
                        )
                    )
                );
            }
            else if (state.IsUnderWay(k))
            {
                _observer.Report(
                    new ChannelEvent(
                        "warning",
                        $"{subject} ended with {quantity.Name} still on its way, so the rate may be short of its best. {remedy}, or widen the probe."
                    )
                );
            }
        }
    }
}

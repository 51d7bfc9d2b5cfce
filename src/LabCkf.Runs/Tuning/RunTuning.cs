using LabCkf.Numerics;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>
/// A run's tuning: beside the points while they train, and then for each constellation that is scored as it is.
/// </summary>
internal sealed class RunTuning
{
    private const long SeedStream = 0x5E771E;

    private readonly IChannelHost _host;
    private readonly Experiment _experiment;
    private readonly IRunObserver _observer;
    private readonly Tuner _tuner;
    private TunedTrainer? _trainer;

    private RunTuning(IChannelHost host, Experiment experiment, IRunObserver observer)
    {
        (_host, _experiment, _observer) = (host, experiment, observer);
        var scorer = new ProbeScorer(
            experiment.Objective == Objective.Gmi ? new BitLoss() : new SymbolLoss(),
            experiment.TrainedReceiver,
            experiment.DecoderMemory
        )
        {
            TunesPilots = experiment.Tune?.Any(setting => setting.Key == RecoverySettings.PilotSpacingKey) == true,
        };
        ChannelCapabilities channel = host.Channel.Capabilities;
        _tuner = new Tuner(
            channel,
            new TuningSpace(experiment.Tune ?? [], experiment.Predistortion, host.Start, channel.Parameters),
            scorer
        );
    }

    private int Rounds => _experiment.Tuning?.Rounds ?? (_host.IsHardware ? 10 : 30);

    /// <summary>Null if the experiment tunes nothing.</summary>
    public static RunTuning? Of(IChannelHost host, Experiment experiment, IRunObserver observer) =>
        experiment.Tunes ? new(host, experiment, observer) : null;

    /// <param name="earlier">If given, the values begin where its training left them.</param>
    public ITrainer Wrap(ITrainer trainer, RunTuning? earlier = null) =>
        _trainer = new TunedTrainer(
            trainer,
            _tuner,
            new TuningPace(Rounds, _experiment.Tuning?.Every, _host.IsHardware ? 15 : 100),
            _experiment.Seed,
            earlier?._trainer?.State.Position
        );

    /// <summary>Goes on from a training that the other tuning wrapped.</summary>
    public void TakeOverFrom(RunTuning other) => _trainer = other._trainer;

    /// <summary>Says what is doubtful about the wrapped trainer's values. Baselines start from them.</summary>
    public void Finish()
    {
        TunerState state = _trainer!.State;
        if (state.Rounds == 0)
        {
            _observer.Report(
                new ChannelEvent(
                    EventKind.Warning,
                    "Training ended before its first round of probes, so nothing was tuned. "
                        + "Train for longer, or lower 'tuning.every'."
                )
            );
        }

        ReportDoubts(state, "Training", "Train for longer");
    }

    /// <summary>Finds a constellation's own best values.</summary>
    public async Task<Transmission> SettleAsync(Constellation constellation, CancellationToken cancellation)
    {
        var state = TunerState.At(_trainer?.State.Position ?? _tuner.Space.Start);
        using IDisposable? stage =
            Rounds == 0 ? null : _observer.Stage("Tuning for the test", () => ((double)state.Rounds / Rounds, ""));
        for (int round = 1; round <= Rounds; round++)
        {
            ulong seed = SeededRandom.Derive(_experiment.Seed, SeedStream, round);
            var step = _tuner.Round(state, constellation, (double)round / Rounds, seed, cancellation);
            (state, _) = await _host.Channel.RunAsync(step, cancellation);
        }

        ReportDoubts(state, _trainer is null ? "Tuning" : "Tuning a baseline", "Raise 'tuning.rounds'");
        return new Transmission(constellation, _tuner.Space.ValuesAt(state.Position));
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
                        EventKind.Note,
                        Invariant($"{subject} took {quantity.Name} to within a probe of its bound, ")
                            + Invariant(
                                $"{(value > (quantity.Min + quantity.Max) / 2 ? quantity.Max : quantity.Min)}. "
                            )
                            + "The best value may lie beyond it."
                    )
                );
            }
            else if (state.IsUnderWay(k))
            {
                _observer.Report(
                    new ChannelEvent(
                        EventKind.Warning,
                        $"{subject} ended with {quantity.Name} still on its way, so the rate may be short of its "
                            + $"best. {remedy}, or widen the probe."
                    )
                );
            }
        }
    }
}

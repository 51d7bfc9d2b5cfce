namespace LabCkf.Runs;

/// <summary>Decides whether a run trains on a twin, and sets the replay loop up if it does.</summary>
internal sealed class RunReplay
{
    private readonly IChannelHost _host;
    private readonly Experiment _experiment;
    private readonly ITwinFitter _twins;
    private readonly TwinChannel _twin;
    private readonly LinkChoices _onTwin;

    private RunReplay(IChannelHost host, Experiment experiment, ITwinFitter twins, IRunObserver observer)
    {
        (_host, _experiment, _twins, _twin) = (host, experiment, twins, new(twins.Capabilities));
        _onTwin = new LinkChoices(new TwinHost(host, _twin), experiment, observer);
    }

    public ChannelCapabilities Capabilities => _twins.Capabilities;

    /// <summary>Null if the run is to train directly. Where that was not the user's wish, a note says why.</summary>
    public static RunReplay? Of(IChannelHost host, Experiment experiment, IRunObserver observer)
    {
        if (!experiment.Replays || host.TwinsFor(experiment) is not { } twins)
        {
            return null;
        }

        string? unknown =
            experiment.DecoderMemory is not null ? "the memory that a recurrent receiver learns"
            : experiment.Predistortion is not null && !twins.ForetellsPredistortion ? "a pre-distortion"
            : experiment.Tune?.Select(setting => setting.Key).FirstOrDefault(key => !twins.Foretells(key));
        if (unknown is null)
        {
            return new(host, experiment, twins, observer);
        }

        observer.Report(new(EventKind.Note, $"A twin cannot foretell {unknown}, so this run trains directly."));
        return null;
    }

    /// <param name="onTwin">The experiment's trainer, made for <see cref="Capabilities"/>.</param>
    /// <param name="tuning">The run's tuning on the bench itself.</param>
    public ReplayTrainer Wrap(ITrainer onTwin, RunTuning? tuning)
    {
        ITrainer Direct(Constellation? start)
        {
            ITrainer trainer = _experiment.WithSymmetryOf(start).CreateTrainer(_host.Channel.Capabilities, start);

            // The twin's points are only good at the values that they were trained at.
            return tuning?.Wrap(trainer, start is null ? null : _onTwin.Tuning) ?? trainer;
        }

        bool canGoDirect = !_experiment.Method.NeedsRepeatedNoise;
        long budget = Budget(canGoDirect ? Direct(null).Plan : onTwin.Plan);
        return new ReplayTrainer(
            _onTwin.Tuning?.Wrap(onTwin) ?? onTwin,
            new ReplaySetup(_host.Channel.Capabilities, _twins, budget, _experiment.Seed)
            {
                Start = _host.Start,
                Limits = _experiment.Constraints,
                IsBitwise = _experiment.Objective == Objective.Gmi,
                MostSteps = _experiment.Stop.Iterations,
                CreateDirect = canGoDirect ? Direct : null,
            }
        );
    }

    /// <summary>Where the rival and the baselines are tuned: on the twin, as far as its forecasts have held.</summary>
    public LinkChoices ChoicesAfter(ReplayTrainer trained, LinkChoices onChannel)
    {
        _twin.Twin = trained.TwinForRival;
        if (_twin.Twin is not null)
        {
            return _onTwin;
        }

        if (trained.DirectAfterSteps is null)
        {
            onChannel.Tuning?.TakeOverFrom(_onTwin.Tuning!);
        }

        return onChannel;
    }

    // Never more than direct training would have taken.
    private long Budget(TrainerPlan direct)
    {
        StopSettings stop = _experiment.Stop;
        long? counted = (long?)stop.Iterations * direct.QueriesPerIteration;
        return counted < stop.Budget
            ? counted.Value
            : stop.Budget ?? counted ?? ((long)direct.DefaultIterations * direct.QueriesPerIteration);
    }
}

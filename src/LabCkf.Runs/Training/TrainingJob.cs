using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>Trains from the last checkpoint to the end, recording as it goes.</summary>
internal sealed class TrainingJob(
    ITrainer trainer,
    IChannelHost host,
    StopSettings stop,
    RunFolder run,
    IRunObserver observer,
    TimeProvider clock
) : IRunJob<IterationResult>
{
    private readonly StopRule _rule = new(stop);
    private readonly ConstellationHistory _history = new(run.Root);
    private readonly PreviewRecorder _previews = new(host, run, clock);
    private TrainingState _state = new();
    private Exchange? _lastExchange;
    private IterationResult? _last;

    /// <summary>The trainer again, if it is the replay loop.</summary>
    public ReplayTrainer? Replay { get; init; }

    public bool IsFinished => _state.StoppedBy != StopReason.None;

    public bool IsPauseAsked => run.Control.IsPauseAsked;

    /// <summary>The result so far, with its settings.</summary>
    public Transmission Result => new(trainer.Constellation, OperatingPoint);

    private OperatingPoint OperatingPoint => host.Start.With(trainer.OperatingPoint);

    public async Task RunAsync(CancellationToken cancellation)
    {
        _state = Restore() ?? _rule.Start(trainer.Plan);
        ForgetWhatCameLater();
        foreach (string warning in trainer.Plan.Warnings)
        {
            observer.Report(new ChannelEvent(EventKind.Warning, warning));
        }

        using (observer.Stage("Training", run.Control.WithPauses(Progress)))
        {
            await RunLoop.RunAsync(this, host.Channel, clock, cancellation);
        }

        // A kill just after the last checkpoint may have left these behind it.
        Publish();
    }

    public Step<IterationResult> Iterate(double idleSeconds, CancellationToken cancellation) =>
        trainer
            .Iterate(_state.Iterations, _state.Planned, cancellation)
            .At(host.Start)
            .Through(exchange => (_lastExchange = exchange).Received);

    public bool Count(IterationResult done, ChannelUsage used, double seconds)
    {
        bool wasCalibrating = _state.Calibrating;
        _state = _rule.Advance(_state, done, used, seconds);
        Report(done);
        if (done.IsUpload)
        {
            Replay?.Charge(repeatedUploads: Math.Max(0, used.Uploads - 1));
            return true;
        }

        Record(done);
        if (ConstellationHistory.IsDue(_state.Iterations) || IsFinished)
        {
            _history.Add(_state.Iterations, trainer.Constellation);
        }

        return (host.IsHardware && !done.IsForetold) || _state.Calibrating != wasCalibrating;
    }

    public void Checkpoint()
    {
        run.Events.FlushToDisk();
        SealedFile.Write(run[RunFolder.CheckpointName], writer =>
        {
            _state.Write(writer);
            trainer.Save(writer);
        });
        Publish();
    }

    public Task BetweenAsync(IterationResult done, TimeSpan took, CancellationToken cancellation) =>
        done.IsUpload || _lastExchange is null
            ? Task.CompletedTask
            : _previews.AfterIterationAsync(_state, () => Result, _lastExchange, cancellation);

    public Task PauseAsync(CancellationToken cancellation) => run.Control.PauseIfAskedAsync(host, cancellation);

    private void Record(IterationResult result)
    {
        _last = result;
        run.Events.AddIteration(
            new IterationEvent(_state.Usage, _state.Seconds)
            {
                Iteration = _state.Iterations,
                Rate = RunEvent.Rounded(result.RateBits, decimals: 6),
                Tuned = OperatingPoint.OrNull(),
                Readings = run.Live.Health?.Readings,
                Saturated = result.Saturated,
                Foretold = result.IsForetold || host.IsForetold,
            }
        );
    }

    private void Report(IterationResult result)
    {
        if (result.Warning is { } warning)
        {
            observer.Report(new ChannelEvent(EventKind.Warning, warning));
        }

        if (result.Note is { } note)
        {
            observer.Report(new ChannelEvent(EventKind.Note, $"Iteration {_state.Iterations}: {note}"));
        }

        if (result.Saturated && _state.SaturatedIterations == 1)
        {
            observer.Report(
                new ChannelEvent(
                    EventKind.Note,
                    "The rate has saturated: the link is so clean that no change of the points shows. "
                        + "Raise the order or lower the SNR to gain from shaping."
                )
            );
        }
    }

    private TrainingState? Restore()
    {
        if (!File.Exists(run[RunFolder.CheckpointName]))
        {
            return null;
        }

        return SealedFile.Read(
            run[RunFolder.CheckpointName],
            "Restore it from a copy, or remove it to train again from the start.",
            reader =>
            {
                TrainingState state = TrainingState.Read(reader);
                trainer.Load(reader);
                return _rule.Resume(state);
            }
        );
    }

    // After a kill the record may be ahead of the checkpoint, and a bench never repeats an iteration exactly.
    private void ForgetWhatCameLater()
    {
        _history.Add(_state.Iterations, trainer.Constellation);
        try
        {
            run.Events.ForgetAfter(_state.Iterations);
        }
        catch (StorageException error)
        {
            string message = $"Iterations that are repeated keep their old rates in the log. {error.Message}";
            observer.Report(new ChannelEvent(EventKind.Warning, message));
        }

        if (_state.StoppedBy == StopReason.None)
        {
            // It was fitted to points that are about to move.
            AtomicFile.Delete(run[RunFolder.DecoderName]);
        }
    }

    private void Publish()
    {
        run.SaveConstellation(trainer.Constellation);
        run.Manifest.Training = _state.Summary() with { Replay = Replay is null ? null : ReplaySummary.Of(Replay) };
        run.Manifest.Tuned = OperatingPoint.OrNull();
        run.SaveManifest();
    }

    private (double Fraction, string Detail) Progress()
    {
        TrainingState state = _state;
        string count = state.Calibrating
            ? Invariant($"iteration {state.Iterations}")
            : Invariant($"iteration {state.Iterations} of {state.Planned}");
        double fraction = Math.Max((double)state.Iterations / state.Planned, state.Seconds / stop.Seconds ?? 0);
        return (
            state.StoppedBy == StopReason.None ? fraction : 1,
            _last is { } last && double.IsFinite(last.RateBits)
                ? Invariant($"{count}, {last.RateBits:F3} bit/symbol")
                    + (last.IsForetold || host.IsForetold ? " foretold" : "")
                    + OperatingPoint.Brief()
                : count
        );
    }
}

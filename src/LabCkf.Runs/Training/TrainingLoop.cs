using System.Text.Json.Nodes;
using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>Steps a trainer from its last checkpoint to the end, recording as it goes.</summary>
internal sealed class TrainingLoop(
    ITrainer trainer,
    IChannelHost host,
    StopSettings stop,
    RunFolder run,
    IRunObserver observer,
    TimeProvider clock
)
{
    private const double LeastCheckpointGapSeconds = 1;

    // However large a checkpoint is, writing it takes no more than this share of a simulation's time.
    private const double CheckpointShare = 0.02;

    private readonly StopRule _rule = new(stop);
    private readonly ConstellationHistory _history = new(run.Root);
    private TrainingState _state = new();
    private TrainingState _saved = new();
    private double _checkpointSeconds;
    private double _rateBits = double.NaN;

    public async Task RunAsync(CancellationToken cancellation)
    {
        _saved = _state = Restore() ?? _rule.Start(trainer);
        ForgetWhatCameLater();
        foreach (string warning in trainer.Warnings)
        {
            observer.Report(new ChannelEvent("warning", warning));
        }

        try
        {
            using IDisposable stage = observer.Stage("Training", Progress);
            await IterateAsync(cancellation);
        }
        catch (Exception error)
            when (error is OperationCanceledException or ChannelFailedException && _state.Iterations > _saved.Iterations
            )
        {
            Checkpoint();
            throw;
        }

        // A kill just after the last checkpoint may have left these behind it.
        Publish();
    }

    private async Task IterateAsync(CancellationToken cancellation)
    {
        var previews = new PreviewRecorder(host, run);
        long mark = clock.GetTimestamp();
        while (_state.StoppedBy == StopReason.None)
        {
            cancellation.ThrowIfCancellationRequested();
            ChannelUsage before = host.Channel.Usage;
            IterationResult result = await trainer.StepAsync(_state.Iterations, _state.Planned, cancellation);
            long now = clock.GetTimestamp();
            _state = _rule.Advance(
                _state,
                result,
                host.Channel.Usage - before,
                clock.GetElapsedTime(mark, now).TotalSeconds
            );
            mark = now;
            Record(result);
            if (ConstellationHistory.IsDue(_state.Iterations) || _state.StoppedBy != StopReason.None)
            {
                _history.Add(_state.Iterations, trainer.Constellation);
            }

            if (
                host.IsHardware
                || _state.StoppedBy != StopReason.None
                || _state.Calibrating != _saved.Calibrating
                || _state.Seconds - _saved.Seconds
                    > Math.Max(LeastCheckpointGapSeconds, _checkpointSeconds / CheckpointShare)
            )
            {
                Checkpoint();
            }

            await previews.AfterIterationAsync(_state, trainer, cancellation);
        }
    }

    private void Record(IterationResult result)
    {
        _rateBits = result.RateBits;
        var figures = new JsonObject { ["rate"] = double.IsFinite(_rateBits) ? Math.Round(_rateBits, 6) : null }
            .With(_state.Totals())
            .With(TunedRecord.Member(host.Dials?.Current));
        if (result.Saturated)
        {
            figures["saturated"] = true;
        }

        run.Events.AddIteration(_state.Iterations, figures);
        if (result.Note is { } note)
        {
            observer.Report(new ChannelEvent("note", $"Iteration {_state.Iterations}: {note}"));
        }

        if (result.Saturated && _state.SaturatedIterations == 1)
        {
            observer.Report(
                new ChannelEvent(
                    "note",
                    "The rate has saturated: the link is so clean that no change of the points shows. Raise the order or lower the SNR to gain from shaping."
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
            observer.Report(new ChannelEvent("warning", message));
        }

        if (_state.StoppedBy == StopReason.None)
        {
            // It was fitted to points that are about to move.
            AtomicFile.Delete(run[RunFolder.DecoderName]);
        }
    }

    private void Checkpoint()
    {
        long start = clock.GetTimestamp();
        run.Events.FlushToDisk();
        SealedFile.Write(run[RunFolder.CheckpointName], writer =>
        {
            _state.Write(writer);
            trainer.Save(writer);
        });
        _saved = _state;
        Publish();
        _checkpointSeconds = clock.GetElapsedTime(start).TotalSeconds;
    }

    private void Publish()
    {
        run.SaveConstellation(trainer.Constellation);
        run.Manifest.Training = _state.ToJson();
        run.Manifest.Json.With(TunedRecord.Member(host.Dials?.Current));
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
            double.IsFinite(_rateBits)
                ? Invariant($"{count}, {_rateBits:F3} bit/symbol{host.Dials?.Current.Brief()}")
                : count
        );
    }
}

using System.Text.Json.Nodes;
using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>Steps a tracker from its last checkpoint until a limit is reached, if there is one, recording as it goes.</summary>
internal sealed class TrackingLoop(
    TrackingJob job,
    ILinkDrift link,
    bool isHardware,
    RunFolder run,
    IRunObserver terminal,
    TimeProvider clock
)
{
    private const double CheckpointGapSeconds = 1,
        CloudGapSeconds = 3;

    private readonly TrackingRecord _record = new(run, job.Settings, terminal);
    private Tracker _tracker = null!;
    private TrackingLedger _saved = new(1);
    private Reading? _unsavedCloud;
    private double _cloudSeconds = double.NegativeInfinity;

    private TrackingLedger Ledger => _tracker.Policy.Ledger;

    private StopSettings Stop => job.Experiment.Stop;

    private StopReason StoppedBy =>
        Ledger switch
        {
            _ when Ledger.Iterations >= (Stop.Iterations ?? int.MaxValue) => StopReason.Iterations,
            _ when Ledger.Seconds >= Stop.Seconds => StopReason.Time,
            _ when Ledger.Usage.Queries + _tracker.Trainer.QueriesPerIteration > Stop.Queries => StopReason.Queries,
            _ => StopReason.None,
        };

    /// <returns>The tracker as it ends.</returns>
    public async Task<Tracker> RunAsync(CancellationToken cancellation)
    {
        int iterationSymbols = await CandidateSearch.IterationSymbolsAsync(job.Experiment, link.Channel, job.Start);
        _tracker = new Tracker(job.Experiment, job.Settings, link.Channel, job.Start, iterationSymbols);
        Restore();
        _saved = Ledger;
        if (Ledger.Iterations == 0 && StoppedBy == StopReason.Queries)
        {
            throw new BadInputException(
                $"A budget of {Stop.Queries} queries is less than one iteration, which takes {_tracker.Trainer.QueriesPerIteration} here. Raise it."
            );
        }

        run.Manifest.Settings["ckf"] = SettingsJson.ToJson(_tracker.Trainer.SettingsUsed);
        await link.MoveToAsync(
            Math.Max(0, Ledger.Iterations - (StoppedBy == StopReason.None ? 0 : 1)),
            Ledger.Seconds,
            _tracker.Service.Constellation,
            cancellation
        );

        // A kill just after a checkpoint may have left these behind it.
        _record.PublishService(_tracker.Service.Constellation, _tracker.Decoder, _tracker.LastChange);
        Summarise();
        terminal.Report(
            new ChannelEvent("note", $"The constellation in service is kept in {run[RunFolder.ConstellationName]}.")
        );
        try
        {
            using IDisposable stage = terminal.Stage("Tracking", Progress);
            await IterateAsync(cancellation);
        }
        catch (Exception error)
            when (error is OperationCanceledException or ChannelFailedException && Ledger.Iterations > _saved.Iterations
            )
        {
            Checkpoint(changed: false);
            throw;
        }

        return _tracker;
    }

    private async Task IterateAsync(CancellationToken cancellation)
    {
        (long mark, ChannelUsage counted) = (clock.GetTimestamp(), link.Channel.Usage);
        while (StoppedBy == StopReason.None)
        {
            cancellation.ThrowIfCancellationRequested();
            long began = clock.GetTimestamp();
            int promotion = _tracker.LastChange?.Number ?? 0;
            await link.MoveToAsync(
                Ledger.Iterations,
                Ledger.Seconds + clock.GetElapsedTime(mark).TotalSeconds,
                _tracker.Service.Constellation,
                cancellation
            );
            TrackedIteration done = await _tracker.StepAsync(cancellation);
            (long now, ChannelUsage usage) = (clock.GetTimestamp(), link.Channel.Usage);
            _tracker.Policy.Charge(usage - counted, clock.GetElapsedTime(mark, now).TotalSeconds);
            (mark, counted) = (now, usage);
            _record.Add(done, Ledger, promotion, link);
            (_unsavedCloud, _cloudSeconds) = done.Change is null
                ? (done.Service ?? _unsavedCloud, _cloudSeconds)
                : (null, double.NegativeInfinity);
            if (
                isHardware
                || done.Change is not null
                || StoppedBy != StopReason.None
                || Ledger.Iterations == 1
                || Ledger.Seconds - _saved.Seconds > CheckpointGapSeconds
            )
            {
                Checkpoint(done.Change is not null);
            }

            await RestAsync(done, began, cancellation);
        }
    }

    // Without a rest the next iteration follows at once, and either is a probe too or plays the constellation in service itself.
    private async Task RestAsync(TrackedIteration done, long began, CancellationToken cancellation)
    {
        TimeSpan Left() => TimeSpan.FromSeconds(job.Settings.IntervalSeconds) - clock.GetElapsedTime(began);
        if (StoppedBy != StopReason.None || Left() <= TimeSpan.Zero)
        {
            return;
        }

        if (isHardware && done.Activity != Activity.Watch)
        {
            await _tracker.PlayServiceAsync(cancellation);
        }

        if (Left() is { Ticks: > 0 } left)
        {
            await Task.Delay(left, clock, cancellation);
        }
    }

    private void Restore()
    {
        string remedy =
            $"Restore it from a copy, or start a new run from what was last in service: labckf track {RunFolder.Quote(run.Root)}";
        if (File.Exists(run[RunFolder.CheckpointName]))
        {
            SealedFile.Read(run[RunFolder.CheckpointName], remedy, reader =>
            {
                _tracker.Load(reader);
                return _tracker;
            });
        }
        else if ((int?)run.Manifest.Json[TrackingRecord.SummaryKey]?["promotion"] > 0)
        {
            // Starting again would put the start back in service, over the record of its successors.
            throw new BadInputException($"{run[RunFolder.CheckpointName]} is missing. {remedy}");
        }
    }

    // The checkpoint is what makes a promotion final, so nobody is ever shown one that a resume would not know of.
    private void Checkpoint(bool changed)
    {
        run.Events.FlushToDisk();
        SealedFile.Write(run[RunFolder.CheckpointName], _tracker.Save);
        _saved = Ledger;
        if (changed)
        {
            _record.PublishService(_tracker.Service.Constellation, _tracker.Decoder, _tracker.LastChange);
        }
        else
        {
            _record.SaveDecoder(_tracker.Decoder);
        }

        if (_unsavedCloud is not null && Ledger.Seconds - _cloudSeconds > CloudGapSeconds)
        {
            _record.SaveCloud(_unsavedCloud);
            (_unsavedCloud, _cloudSeconds) = (null, Ledger.Seconds);
        }

        Summarise();
    }

    private void Summarise()
    {
        run.Manifest.Json[TrackingRecord.SummaryKey] = new JsonObject
        {
            ["iterations"] = Ledger.Iterations,
            ["planned_iterations"] = Stop.Iterations,
            ["stopped_by"] = StoppedBy == StopReason.None ? null : SettingKey.NameOf(StoppedBy),
            ["state"] = _tracker.IsSearching ? "searching" : "quiet",
            ["promotion"] = _tracker.LastChange?.Number ?? 0,
            ["link"] = TrackingRecord.ToJson(link),
        }.With(Ledger.ToJson());
        run.SaveManifest();
    }

    private (double Fraction, string Detail) Progress()
    {
        TrackingLedger ledger = Ledger;
        double?[] fractions =
        [
            (double)ledger.Iterations / Stop.Iterations,
            ledger.Seconds / Stop.Seconds,
            (double)ledger.Usage.Queries / Stop.Queries,
            0,
        ];
        return (
            fractions.Max()!.Value,
            ledger.Iterations == 0
                ? ""
                : Invariant(
                    $"iteration {ledger.Iterations}, {ledger.RateBits:F3} bit/symbol in service, {(_tracker.IsSearching ? "searching" : "quiet")}, {100 * ledger.ProbeShare:F0}% probes"
                )
        );
    }
}

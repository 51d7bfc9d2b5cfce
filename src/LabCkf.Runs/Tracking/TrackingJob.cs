using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>Tracks from the last checkpoint until a limit is reached, if there is one, recording as it goes.</summary>
/// <param name="start">
/// Where there is a checkpoint, that holds the start, and this only gives its order and labels.
/// </param>
internal sealed class TrackingJob(
    Experiment experiment,
    Constellation start,
    IChannelHost host,
    RunFolder run,
    IRunObserver observer,
    TimeProvider clock
) : IRunJob<TrackedIteration>
{
    private const double CloudGapSeconds = 3;

    private readonly TrackingRecord _record = new(run, experiment.Track!, observer);
    private readonly Drift _drift = experiment.DriftOn(host.Channel.Capabilities.Parameters);
    private readonly SettingHold _hold = new(experiment, host);
    private OperatingPoint _drifted = OperatingPoint.None;
    private int _promotionBefore;
    private bool _hasUnpublishedChange;
    private Reading? _unsavedCloud;
    private double _cloudSeconds = double.NegativeInfinity;

    public Tracker Tracker { get; } =
        new(experiment, host.Channel.Capabilities, start, TwinSearch.FitterFor(experiment, host, observer));

    /// <summary>The link as the drift has left it.</summary>
    public OperatingPoint OperatingPoint => Held.With(_drifted);

    /// <summary>The settings that were chosen, apart from any drift.</summary>
    public OperatingPoint Held => _hold.Values;

    public bool IsFinished => StoppedBy != StopReason.None;

    public bool IsPauseAsked => run.Control.IsPauseAsked;

    private TrackingLedger Ledger => Tracker.Policy.Ledger;

    private StopSettings Stop => experiment.Stop;

    private StopReason StoppedBy =>
        Ledger switch
        {
            _ when Ledger.Iterations >= (Stop.Iterations ?? int.MaxValue) => StopReason.Iterations,
            _ when Ledger.Seconds >= Stop.Seconds => StopReason.Time,
            _ when Ledger.Usage.Queries + Tracker.Trainer.Plan.QueriesPerIteration > Stop.Queries => StopReason.Queries,
            _ when UploadsUsed + UploadsForNext > Stop.Uploads => StopReason.Uploads,
            _ => StopReason.None,
        };

    private bool HasAwg => host.Channel.Capabilities.CanRecapture;

    private long UploadsUsed => HasAwg ? Ledger.Usage.Uploads : Ledger.Usage.Queries;

    private int UploadsForNext
    {
        get
        {
            bool isWatch = Tracker.Policy.Next == Activity.Watch;
            bool isDitherDue = _hold.IsDue(Ledger.Iterations);
            if (HasAwg && Tracker.IsNextPlaying && (isWatch || !isDitherDue))
            {
                return 0;
            }

            // A round of tuning or a rest first puts the constellation in service back on the line.
            bool playsService = isDitherDue || (host.IsHardware && experiment.Track!.IntervalSeconds > 0);
            return Tracker.Trainer.Plan.QueriesPerIteration + (playsService && !isWatch ? 1 : 0);
        }
    }

    public async Task RunAsync(CancellationToken cancellation)
    {
        Restore();
        TrainerPlan plan = Tracker.Trainer.Plan;
        if (Ledger.Iterations == 0)
        {
            Stop.RequireOneIteration(plan);
        }

        run.Manifest.Settings[experiment.Method.Table] = SettingsJson.ToJson(plan.SettingsUsed);
        MoveTo(Math.Max(0, Ledger.Iterations - (IsFinished ? 1 : 0)), Ledger.Seconds);

        // A kill just after a checkpoint may have left these behind it.
        _record.PublishService(Tracker.Service.Constellation, Tracker.Decoder, Tracker.LastChange);
        Summarise();
        observer.Report(
            new ChannelEvent(
                EventKind.Note,
                $"The constellation in service is kept in {run[RunFolder.ConstellationName]}."
            )
        );
        using IDisposable stage = observer.Stage("Tracking", run.Control.WithPauses(Progress));
        await RunLoop.RunAsync(this, host.Channel, clock, cancellation);
    }

    public Step<TrackedIteration> Iterate(double idleSeconds, CancellationToken cancellation)
    {
        _promotionBefore = Tracker.LastChange?.Number ?? 0;
        MoveTo(Ledger.Iterations, Ledger.Seconds + idleSeconds);
        Step<Dither?> dithering = _hold.IsDue(Ledger.Iterations)
            ? _hold.Round(Tracker.PlayService, Ledger.Iterations, cancellation).Finish(dither => (Dither?)dither)
            : new(null);

        // The settings move only once the whole iteration has succeeded.
        return dithering
            .At(OperatingPoint)
            .Then(dither =>
                Tracker.Iterate(OperatingPoint, cancellation).Finish(done => done with { Dither = dither })
            );
    }

    public bool Count(TrackedIteration done, ChannelUsage used, double seconds)
    {
        Tracker.Policy.Charge(used, seconds);
        _record.Add(done, Ledger, _promotionBefore, _drift.ValuesAt(OperatingPoint), _hold.Tunes ? Held : null);
        if (done.Dither is { } dither)
        {
            _hold.Take(dither);
        }

        _hasUnpublishedChange = done.Change is not null;
        (_unsavedCloud, _cloudSeconds) = _hasUnpublishedChange
            ? (null, double.NegativeInfinity)
            : (done.Service ?? _unsavedCloud, _cloudSeconds);
        return host.IsHardware || _hasUnpublishedChange || Ledger.Iterations == 1;
    }

    // Without a rest the next iteration follows at once, and either probes too or plays the constellation in service.
    public async Task BetweenAsync(TrackedIteration done, TimeSpan took, CancellationToken cancellation)
    {
        long began = clock.GetTimestamp();
        TimeSpan Left() => TimeSpan.FromSeconds(experiment.Track!.IntervalSeconds) - took - clock.GetElapsedTime(began);

        // A rest within a trial would cost two uploads.
        bool isWithinTrial = Tracker.Policy is { IsTrialPlaying: true, Next: Activity.Trial };
        if (IsFinished || isWithinTrial || Left() <= TimeSpan.Zero)
        {
            return;
        }

        if (host.IsHardware && done.Activity != Activity.Watch)
        {
            await host.Channel.RunAsync(Tracker.PlayService().At(OperatingPoint), cancellation);
        }

        if (Left() is { Ticks: > 0 } left)
        {
            await run.Control.RestAsync(left, clock, cancellation);
        }
    }

    public Task PauseAsync(CancellationToken cancellation) => run.Control.PauseIfAskedAsync(host, cancellation);

    // The checkpoint is what makes a promotion final, so nobody is ever shown one that a resume would not know of.
    public void Checkpoint()
    {
        run.Events.FlushToDisk();
        SealedFile.Write(run[RunFolder.CheckpointName], writer =>
        {
            Tracker.Save(writer);
            _hold.Save(writer);
        });
        if (_hasUnpublishedChange)
        {
            _record.PublishService(Tracker.Service.Constellation, Tracker.Decoder, Tracker.LastChange);
        }
        else
        {
            _record.SaveDecoder(Tracker.Decoder);
        }

        if (_unsavedCloud is not null && Ledger.Seconds - _cloudSeconds > CloudGapSeconds)
        {
            _record.SaveCloud(_unsavedCloud);
            (_unsavedCloud, _cloudSeconds) = (null, Ledger.Seconds);
        }

        Summarise();
    }

    private void MoveTo(int iterations, double seconds) => _drifted = _drift.At(iterations, seconds);

    private void Restore()
    {
        string remedy =
            "Restore it from a copy, or start a new run from what was last in service: "
            + $"labckf track {RunFolder.Quote(run.Root)}";
        if (File.Exists(run[RunFolder.CheckpointName]))
        {
            SealedFile.Read(run[RunFolder.CheckpointName], remedy, reader =>
            {
                Tracker.Load(reader);
                _hold.Load(reader);
                return Tracker;
            });
        }
        else if (run.Manifest.Tracking?.Promotion > 0)
        {
            // Starting again would put the start back in service, over the record of its successors.
            throw new BadInputException($"{run[RunFolder.CheckpointName]} is missing. {remedy}");
        }
    }

    private void Summarise()
    {
        run.Manifest.Tuned = _hold.Tunes ? Held : run.Manifest.Tuned;
        run.Manifest.Tracking = Ledger.Summary() with
        {
            PlannedIterations = Stop.Iterations,
            StoppedBy = WorkSummary.NameOf(StoppedBy),
            State = Tracker.IsSearching ? "searching" : "quiet",
            Promotion = Tracker.LastChange?.Number ?? 0,
            GainNoiseBits = RunEvent.Rounded(Tracker.Policy.GainNoiseBits, decimals: 6),
            Replay = Tracker.Policy.Twin?.Summary,
            Link = TrackingRecord.Rounded(_drift.ValuesAt(OperatingPoint)),
        };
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
            (double)UploadsUsed / Stop.Uploads,
            0,
        ];
        return (
            fractions.Max()!.Value,
            ledger.Iterations == 0
                ? ""
                : Invariant($"iteration {ledger.Iterations}, {ledger.RateBits:F3} bit/symbol in service, ")
                    + Invariant(
                        $"{(Tracker.IsSearching ? "searching" : "quiet")}, {100 * ledger.ProbeShare:F0}% probes"
                    )
        );
    }
}

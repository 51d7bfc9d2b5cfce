using System.Text.Json.Nodes;
using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>What the user may change in a run that has begun. Null leaves each as it is.</summary>
/// <param name="BenchFile">A full path.</param>
/// <param name="Program">Keys of [external] to replace, with a full path for its directory.</param>
/// <param name="Iterations">In all, counted from the run's start. It replaces every other limit.</param>
internal sealed record ResumeChanges(string? BenchFile = null, JsonObject? Program = null, int? Iterations = null);

/// <summary>Makes a stored run ready to go on. Nothing is written until <see cref="Begin"/>.</summary>
internal sealed class Resumption
{
    private static readonly string[] OtherLimits = ["queries", "uploads", "seconds", "converged_bits"];

    private readonly RunFolder _run;
    private readonly ResumeChanges _changes;
    private readonly JsonObject _toStore;
    private readonly List<string> _notes = [];

    /// <exception cref="BadInputException">A change does not suit the run, or a path is gone.</exception>
    public Resumption(RunFolder run, ResumeChanges changes)
    {
        (_run, _changes) = (run, changes);
        _toStore = run.Manifest.Settings.DeepClone().AsObject();
        ChangeBench();
        ChangeProgram();
        ChangeIterations();

        // A path found after a move is not stored: the project may move back, or on.
        Settings = _toStore.DeepClone().AsObject();
        if (NeedsChannel)
        {
            IEnumerable<ProjectPath> unchanged = ProjectPath.All.Except(NamedAnew);
            _notes.AddRange(unchanged.Select(path => path.Find(Settings, Manifest, run.Root)).OfType<string>());
        }
    }

    /// <summary>The settings to go on with.</summary>
    public JsonObject Settings { get; }

    /// <summary>There is still something to measure.</summary>
    public bool NeedsChannel =>
        GoesFurther || (Manifest.AttenuationSweep is null ? Manifest.Results is null : !Manifest.IsCompleted);

    private RunManifest Manifest => _run.Manifest;

    private int IterationsDone => Manifest.Work?.Iterations ?? 0;

    private bool HasStopped => Manifest.Results is not null || Manifest.Work?.StoppedBy is not null;

    private bool GoesFurther => HasStopped && _changes.Iterations > IterationsDone;

    private bool LacksCheckpoint => IterationsDone > 0 && !File.Exists(_run[RunFolder.CheckpointName]);

    private IEnumerable<ProjectPath> NamedAnew =>
        [
            .. _changes.BenchFile is null ? [] : new[] { ProjectPath.BenchFile },
            .. _changes.Program is null ? [] : new[] { ProjectPath.ProgramFolder },
        ];

    /// <summary>Records the changes, having first kept any result that going on would replace.</summary>
    public void Begin()
    {
        if (!NeedsChannel && Manifest.IsCompleted)
        {
            return;
        }

        string version = RunFormat.ProductVersion.Split('+')[0];
        _run.Report(new ChannelEvent(EventKind.Resume, $"{Manifest.Description}, with LabCkf {version}."));
        if (!NeedsChannel)
        {
            return;
        }

        // A tracker that has promoted refuses to start again, since its points may be in service.
        if (LacksCheckpoint && Manifest.Tracking is not { Promotion: > 0 })
        {
            StartAgain();
        }
        else if (GoesFurther)
        {
            Reopen();
        }

        Manifest.Settings = _toStore;
        foreach (ProjectPath path in NamedAnew)
        {
            path.Remember(Manifest, _run.Root);
        }

        _run.SetOutcome(RunStatus.Running);
        _notes.ForEach(note => _run.Report(new ChannelEvent(EventKind.Note, note)));
    }

    private void ChangeBench()
    {
        if (_changes.BenchFile is not { } file)
        {
            return;
        }

        string before = ProjectPath.BenchFile.In(_toStore)
            ?? throw new BadInputException(
                $"{_run.Root} did not begin on a bench file, and a run keeps to one kind of channel. "
                    + $"Start a new one from its points: labckf train --start {RunFolder.Quote(_run.Root)} --bench FILE"
            );
        _toStore["bench"] = file;
        if (before != file)
        {
            _notes.Add($"The bench file is {file}, in place of {before}.");
        }
    }

    private void ChangeProgram()
    {
        if (_changes.Program is not { } program)
        {
            return;
        }

        JsonObject external =
            _toStore["external"] as JsonObject
            ?? throw new BadInputException($"{_run.Root} has no external program to change. Leave --experiment out.");
        external.With(program);
        _notes.Add($"The external program is {RunFormat.ToLine(program).TrimEnd()}. All else is as the run began.");
    }

    private void ChangeIterations()
    {
        if (_changes.Iterations is not { } iterations)
        {
            return;
        }

        if (!Manifest.IsTraining && !Manifest.IsTracking)
        {
            throw new BadInputException($"{_run.Root} holds an evaluation, which has no iterations to add to.");
        }

        if (iterations < IterationsDone)
        {
            throw new BadInputException(
                Invariant($"{_run.Root} has done {IterationsDone} iterations already. --iterations counts from its ")
                    + Invariant($"start, so for {iterations} more give {(long)IterationsDone + iterations}.")
            );
        }

        if (GoesFurther && LacksCheckpoint)
        {
            throw new BadInputException(
                $"{_run[RunFolder.CheckpointName]} is missing, so the run cannot go further. Restore it from a copy, "
                    + $"or start a new run from its points: labckf train --start {RunFolder.Quote(_run.Root)}"
            );
        }

        JsonObject stop = _toStore["stop"] as JsonObject ?? [];
        stop["iterations"] = iterations;
        foreach (string limit in OtherLimits.Where(limit => stop[limit] is not null))
        {
            _notes.Add($"The count of iterations takes the place of 'stop.{limit}', which was {stop[limit]}.");
            stop[limit] = null;
        }

        _toStore["stop"] = stop.DeepClone();
    }

    private void StartAgain()
    {
        string kept = EarlierResults.Keep(_run);
        _run.Events.ForgetAfter(0);
        (Manifest.Training, Manifest.Tracking) = (null, null);

        // A tracker's points are its start.
        Remove(Manifest.IsTraining ? [RunFolder.ConstellationName, LiveRecord.FileName] : []);
        _run.Report(
            new ChannelEvent(
                EventKind.Warning,
                $"{RunFolder.CheckpointName} is missing, so the run starts again from its first iteration. "
                    + $"Its points and its learning curve so far are kept in {kept}."
            )
        );
    }

    private void Reopen()
    {
        string kept = EarlierResults.Keep(_run);
        Manifest.Results = null;
        Manifest.Work?.StoppedBy = null;
        Manifest.Work?.PlannedIterations = _changes.Iterations;

        // Stored before the files go, so that a kill cannot leave a complete run without them.
        Manifest.Settings = _toStore;
        _run.SetOutcome(RunStatus.Running);
        Remove([RunFolder.CloudName, RunFolder.ReportName]);
        _notes.Add(Invariant($"The result after {IterationsDone} iterations is kept in {kept}."));
    }

    private void Remove(string[] names)
    {
        foreach (string name in names)
        {
            try
            {
                AtomicFile.Delete(_run[name]);
            }
            catch (Exception error) when (BlockedFile.IsCause(error))
            {
                // It is open in another program, and is replaced when its turn comes.
            }
        }
    }
}

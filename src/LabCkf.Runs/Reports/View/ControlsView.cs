namespace LabCkf.Runs;

/// <summary>Which of the monitor's buttons a run would heed at this moment.</summary>
/// <param name="Note">What they will do, or why there are none. Often empty.</param>
internal sealed record ControlsView(string Note)
{
    private const string Ended = "This page cannot start the run again. To carry on, run labckf resume in a terminal.";

    private const string NotOffered =
        "There are no buttons: the run is still starting, is an evaluation, or is driven by an older LabCkf.";

    /// <summary>Null if the run takes no request. Otherwise it can at least be stopped.</summary>
    public Guid? Session { get; init; }

    public bool CanPause { get; init; }

    public bool CanContinue { get; init; }

    /// <summary>The question before a stop.</summary>
    public string Confirmation { get; init; } = "";

    public static ControlsView Of(RunFacts run, RunProgress progress)
    {
        if (progress.HasEnded || progress.State == "silent")
        {
            return new(progress.State is "interrupted" or "failed" && run.Manifest.Work is not null ? Ended : "");
        }

        if (run.Control is not { } control || run.IsStopAsked)
        {
            return new(run.IsStopAsked ? "" : NotOffered);
        }

        string onBench = run.IsOnBench ? ", and the bench goes to its safe state" : "";
        return new(NoteOn(run, control))
        {
            Session = control.Session,
            CanPause = !run.IsPauseAsked && !control.IsInFinalTest,
            CanContinue = run.IsPauseAsked && !control.IsInFinalTest,
            Confirmation =
                $"The run is saved{onBench}, as after Ctrl-C. "
                + (control.IsInFinalTest ? "The final test will have to start again. " : "")
                + "Only labckf resume, in a terminal, can carry it on.",
        };
    }

    private static string NoteOn(RunFacts run, ControlState control)
    {
        string when = run.Manifest.Work?.StoppedBy is null
            ? "after the present iteration"
            : "before the final test, at the latest";
        return control switch
        {
            { IsInFinalTest: true } => "The final test cannot be paused. The run ends after it.",
            { IsPaused: true, Obstacle: not null } when !run.IsPauseAsked =>
                "The run will continue as soon as the bench is as it was. Press Pause to keep it waiting.",
            { IsPaused: false } when run.IsPauseAsked => $"The run will pause {when}."
                + (run.IsOnBench ? " The light will stay on." : ""),
            _ => "",
        };
    }
}

using System.Text.Json.Nodes;
using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <param name="State">running, paused, silent, interrupted, failed or completed.</param>
/// <param name="Headline">The state or the stage, in a word or three.</param>
/// <param name="Detail">Why it stopped or waits; often empty.</param>
/// <param name="Fraction">Of the stage. Null when it has no end.</param>
internal sealed record RunProgress(string State, string Headline, string Detail, double? Fraction, double? SecondsLeft)
{
    private const double SilentAfterSeconds = 30;

    // Runs of the first release have no live.json, and write nothing while they test.
    private const double SilentWithoutHeartbeatSeconds = 600;

    public long Iteration { get; init; }

    public bool HasEnded => State is not ("running" or "paused" or "silent");

    /// <summary>Nothing is being measured, though the run has not ended.</summary>
    public bool IsStalled => State is "paused" or "silent";

    /// <summary>Null while it is not known, and for tracking with no end.</summary>
    public double? Planned { get; init; }

    public static RunProgress Of(RunFacts run) =>
        OfState(run) with
        {
            Iteration = run.Events.Iteration,
            Planned = run.Manifest.Work?.PlannedIterations is > 0 and int planned ? planned : null,
        };

    private static RunProgress OfState(RunFacts run)
    {
        RunOutcome outcome = run.Manifest.Outcome;
        string status = SettingKey.NameOf(outcome.Status);
        (double? fraction, double? secondsLeft) = OfIterations(run);
        if (outcome.Status != RunStatus.Running)
        {
            double? reached = run.Manifest.IsCompleted ? 1 : fraction;
            return new RunProgress(status, outcome.Status.ToString(), outcome.Message ?? "", reached, null);
        }

        // A guardian's word from before the run was resumed says nothing of it now.
        double startSeconds = outcome.Time.UnixSeconds();
        if (run.Outputs is { By: BenchKeeper.Guardian } last && last.Time.ToUnixTimeMilliseconds() / 1e3 > startSeconds)
        {
            return new RunProgress("silent", "Died", "It was killed, or it crashed.", fraction, null);
        }

        double beat = run.Live.Time.UnixSeconds();
        double quietSeconds =
            run.Now.ToUnixTimeSeconds() - Math.Max(Math.Max(beat, run.Events.LastUnixSeconds), startSeconds);
        if (quietSeconds > (beat > 0 ? SilentAfterSeconds : SilentWithoutHeartbeatSeconds))
        {
            return new RunProgress(
                "silent",
                "No sign of life",
                $"Nothing has been written for {Duration(quietSeconds)}. If it was killed, labckf resume carries on.",
                fraction,
                null
            );
        }

        if (run.IsStopAsked)
        {
            return new RunProgress(status, "Stopping", "", fraction, null);
        }

        if (run.Control is { IsPaused: true } asked)
        {
            string detail = $"{asked.DescribePause()} {asked.DescribeObstacle()}".TrimEnd();
            return new RunProgress("paused", "Paused", detail, fraction, null);
        }

        if (run.Events.IsPaused)
        {
            return new RunProgress(
                "paused",
                "Paused",
                run.Events.Messages.LastOrDefault(message => message.Kind == "pause")?.Text ?? "",
                fraction,
                null
            );
        }

        string stage = run.Live.Stage
            ?? (
                run.Manifest.Work?.StoppedBy is not null ? "Testing"
                : run.IsTracking ? "Tracking"
                : run.Manifest.IsTraining ? "Training"
                : "Testing"
            );
        if (stage is "Training" or "Tracking")
        {
            return new RunProgress(
                status,
                run.Manifest.Tracking?.State is { } state ? $"Tracking, {state}" : stage,
                "",
                fraction,
                secondsLeft
            );
        }

        double? done = run.Live.Fraction;
        double? left = run.Live.StageSeconds * (1 - done) / done;
        return new RunProgress(
            status,
            stage,
            "",
            done is >= 0 and <= 1 ? done : null,
            left is >= 0 and < 1e9 ? left : null
        );
    }

    public static string Duration(double seconds) =>
        (long)Math.Round(seconds) switch
        {
            < 90 and var whole => Invariant($"{whole} s"),
            < 5400 and var whole => Invariant($"{(whole + 30) / 60} min"),
            < 172_800 and var whole => Invariant($"{whole / 3600} h {whole / 60 % 60} min"),
            var whole => Invariant($"{whole / 86_400} d {whole / 3600 % 24} h"),
        };

    // By whichever of the count and the budgets runs out first, at the mean pace so far.
    private static (double? Fraction, double? SecondsLeft) OfIterations(RunFacts run)
    {
        double seconds = run.Events.Totals.Seconds;
        JsonNode? stop = run.Manifest.Settings["stop"];

        // A twin may train on for long after the last query.
        double queries = run.Manifest.Training?.Replay is null ? run.Events.Totals.Queries : 0;
        double[] shares =
        [
            run.Events.Iteration / (run.Manifest.Work?.PlannedIterations ?? double.NaN),
            seconds / RunFacts.Number(stop?["seconds"]),
            queries / RunFacts.Number(stop?["queries"]),
        ];
        double done = Math.Min(1, shares.Max());
        return done > 0 ? (done, seconds > 0 ? seconds * (1 - done) / done : null) : (null, null);
    }
}

using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>What to try when a result has not beaten its rival.</summary>
internal static class RivalAdvice
{
    // A wider interval could hide a gain that is worth having.
    private const double WideIntervalBits = 0.02;

    /// <summary>Null after a win.</summary>
    public static IReadOnlyList<string>? For(TestResults results, Experiment experiment) =>
        results.GainOverRival is { IsSignificant: true, Mean: > 0 } ? null : [.. Remedies(results, experiment)];

    private static IEnumerable<string> Remedies(TestResults results, Experiment experiment)
    {
        if (results.GainOverRival is { IsSignificant: false, Ci95: null or > WideIntervalBits })
        {
            yield return "A longer test narrows the interval: raise --runs.";
        }

        double? ownSpacing = experiment.Recovery.Kind.SendsPilots
            ? SpacingOf(results) ?? experiment.Recovery.Settings.PilotSpacing
            : results.PilotSpacing;
        if (SpacingOf(results.Rival!) is { } spacing && ownSpacing is { } own && own != spacing)
        {
            yield return Invariant($"The rival has one pilot in {spacing} symbols, and the result one in {own}. ")
                + Invariant($"Try --pilot-spacing {spacing}.");
        }

        string method = experiment.Method.CanShape ? "" : "--method ckf ";
        yield return experiment.Shaping != ShapingKind.Joint
            ? $"Train with {method}--shaping joint, which starts from shaped QAM and moves the points too."
            : "Train for longer (--iterations), or try another --symmetry. "
                + "On a linear link, shaped QAM leaves little to gain.";
    }

    private static double? SpacingOf(ScoreResult score) => score.Tuned?.Find(RecoverySettings.PilotSpacingKey);
}

using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>A result's lead over its rival, or without one over QAM, in the rate that it was trained for.</summary>
/// <param name="results">Among which QAM is looked for.</param>
internal sealed class SweepGains(IEnumerable<SweepResult> results)
{
    public const string Qam = "qam";

    // With the channel's own table, these settle the link and the receiver.
    private static readonly string[] LinkKeys =
    [
        "channel",
        "bench",
        "order",
        "polarisations",
        "carrier_recovery",
        RecoverySettings.Table,
        "set",
        "tune",
        "predistortion",
    ];

    // A series may fix another link than QAM's, so the grid's values alone do not tell which belong together.
    private readonly ILookup<string, SweepResult> _qamByLink = results
        .Where(result => result is { Constellation: Qam, Score: not null })
        .ToLookup(LinkOf);

    public static Estimate? OverRival(SweepResult result) => (result.Score as TestResults)?.GainOverRival;

    /// <summary>Null for a result that has a rival, which is the harder baseline.</summary>
    public Estimate? OverQam(SweepResult result)
    {
        if (result is not { Score: TestResults { Rival: null } own, Constellation: not Qam })
        {
            return null;
        }

        RunManifest run = result.Status.Manifest!;
        SweepResult? qam = _qamByLink[LinkOf(result)]
            .OrderBy(other => other.Row.Cell != result.Row.Cell)
            .ThenBy(other => !JsonNode.DeepEquals(other.Status.Manifest!.Seed, run.Seed))
            .FirstOrDefault();
        string metric = QuotedRate.MetricOf(run, own).Key;

        // A gain over QAM that is left to slip would mean nothing.
        Estimate? baseline = new[] { SlipHandling.PilotAided, SlipHandling.SlipFree, SlipHandling.None }
            .Select(slips => qam?.Score!.Find(metric + slips.Suffix))
            .FirstOrDefault(found => found is not null);
        return baseline is not null && new ResultsTable(own).Own[metric] is { } rate
            ? new Estimate { Mean = rate.Mean - baseline.Mean, Ci95 = Combined(rate.Ci95, baseline.Ci95) }
            : null;
    }

    private static double? Combined(double? first, double? second) =>
        first is null || second is null ? null : double.Hypot(first.Value, second.Value);

    private static string LinkOf(SweepResult result)
    {
        JsonObject settings = result.Status.Manifest!.Settings;
        IEnumerable<string> keys = LinkKeys.Append($"{settings["channel"]}");
        return string.Join('\n', keys.Select(key => settings[key]?.ToJsonString()));
    }
}

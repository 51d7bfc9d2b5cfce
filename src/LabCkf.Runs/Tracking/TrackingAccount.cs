using System.Text.Json.Nodes;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>The "tracking" of run.json in sentences.</summary>
internal static class TrackingAccount
{
    public static IEnumerable<string> Describe(JsonObject tracking)
    {
        if (tracking["mean_rate"] is null)
        {
            yield return "Nothing has been measured yet.";
            yield break;
        }

        string Count(string key, string noun) =>
            $"{tracking[key]} {noun}{(tracking[key]!.ToJsonString() == "1" ? "" : "s")}";
        string Bits(string key) => ResultsTable.Bits(tracking[key]);
        string uploads = (long)tracking["uploads"]! > 0 ? $", {Count("uploads", "upload")}" : "";
        yield return $"Tracked for {Count("iterations", "iteration")}{uploads}: {Count("promotions", "promotion")}, {Count("rollbacks", "rollback")}, {Count("rejected", "candidate")} rejected.";
        yield return $"In service: {Bits("mean_rate")} bit/symbol on average, which is a gain of {Bits("gain_bits")} over the start left frozen.";
        yield return Invariant($"Probing took {100 * (double)tracking["probe_share"]!:F1}% of the symbols. ")
            + $"It cost {Bits("cost_bits")} bit/symbol if probes carry traffic, for a net gain of {Bits("net_gain_bits")}, and {Bits("cost_without_traffic_bits")} if they carry none.";
    }
}

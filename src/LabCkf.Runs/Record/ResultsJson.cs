using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>Scores as they stand in run.json and in --json. A rate that does not apply is left out.</summary>
internal static class ResultsJson
{
    public static JsonObject Of(Score score) => Present(
        ("mi", Of(score.Mi)),
        ("mi_slip_free", Of(score.MiSlipFree)),
        ("mi_network", Of(score.MiNetwork)),
        ("mi_network_slip_free", Of(score.MiNetworkSlipFree)),
        ("gmi", Of(score.Gmi)),
        ("gmi_slip_free", Of(score.GmiSlipFree)));

    /// <summary>All but the result's own score.</summary>
    public static JsonObject Of(PairedScores paired) => Present(
        ("baselines", new JsonObject { ["qam"] = Of(paired.Qam) }),
        ("gain_over_qam", Of(paired.OverQam)),
        ("gain_over_slip_free_qam", Of(paired.OverSlipFreeQam)));

    private static JsonObject? Of(RateSummary? rate) =>
        rate is null ? null : new() { ["mean"] = rate.Mean, ["max"] = rate.Max, ["p25"] = rate.P25, ["ci95"] = rate.Ci95 };

    private static JsonObject? Of(Gain? gain) =>
        gain is null ? null : new() { ["mean"] = gain.Bits, ["ci95"] = gain.Ci95 is { } half && double.IsFinite(half) ? half : null };

    private static JsonObject Present(params (string Key, JsonNode? Value)[] members) =>
        new(members.Where(member => member.Value is not null).Select(member => KeyValuePair.Create(member.Key, member.Value)));
}

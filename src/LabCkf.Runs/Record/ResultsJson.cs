using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>Scores as they stand in run.json and in --json. A rate that does not apply is left out.</summary>
internal static class ResultsJson
{
    public const string SlipFree = "_slip_free",
        PilotAided = "_pilot_aided";

    public static JsonObject Of(Score score) =>
        Present([
            .. Of(score.Plain, ""),
            .. Of(score.SlipFree, SlipFree),
            .. Of(score.PilotAided, PilotAided),
            ("pilot_spacing", score.PilotSpacing),
            ("papr_db", score.PaprDb),
        ]);

    /// <summary>All but the result's own score.</summary>
    public static JsonObject Of(PairedScores paired) =>
        Present(
            ("baselines", new JsonObject { ["qam"] = Of(paired.Qam) }),
            ("gain_over_qam", OfGain(paired.Gain)),
            ("gain_over_slip_free_qam", OfGain(paired.GainOverSlipFree)),
            ("gain_over_pilot_aided_qam", OfGain(paired.GainOverPilotAided)),
            ("gmi_gain_over_pilot_aided_qam", OfGain(paired.GmiGainOverPilotAided))
        );

    private static IEnumerable<(string Key, JsonNode? Value)> Of(Rates? rates, string suffix) =>
        [
            ("mi" + suffix, Of(rates?.Mi)),
            ("mi_network" + suffix, Of(rates?.MiNetwork)),
            ("gmi" + suffix, Of(rates?.Gmi)),
            ("ngmi" + suffix, Of(rates?.Ngmi)),
            ("pre_fec_ber" + suffix, Of(rates?.PreFecBer)),
        ];

    private static JsonObject? Of(RateSummary? rate) =>
        rate is null
            ? null
            : new()
            {
                ["mean"] = rate.Mean,
                ["max"] = rate.Max,
                ["p25"] = rate.P25,
                ["ci95"] = rate.Ci95,
            };

    private static JsonObject? OfGain(RateSummary? gain) =>
        gain is null
            ? null
            : new() { ["mean"] = gain.Mean, ["ci95"] = gain.Ci95 is { } half && double.IsFinite(half) ? half : null };

    private static JsonObject Present(params (string Key, JsonNode? Value)[] members) =>
        new(
            members
                .Where(member => member.Value is not null)
                .Select(member => KeyValuePair.Create(member.Key, member.Value))
        );
}

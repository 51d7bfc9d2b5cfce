using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Dsp;

namespace LabCkf.Wiring;

/// <summary>The receiver's findings as JSON keys, the same for bench check and for a saved capture.</summary>
internal static class LinkJson
{
    /// <param name="link">Null gives each key as null.</param>
    public static JsonObject WithFindings(this JsonObject json, LinkReport? link, SignalFormat format)
    {
        JsonArray? List<T>(Func<LinkReport, IEnumerable<T>> items, Func<T, JsonNode?> write) =>
            link is null ? null : new JsonArray([.. items(link).Select(write)]);

        json["findings"] = List(each => LinkFindings.Of(each, format), finding => finding.ToString());
        json["polarisation_snr_db"] = List(each => each.Each, one => BenchHost.Finite(one.SnrDb));
        json["dispersion_found_ps_per_nm"] = BenchHost.Finite(
            link?.DispersionSymbols * LinkFindings.PsPerNm(1, format)
        );
        json["reflections"] = List(LinkFindings.Reflections, each => new JsonObject
        {
            ["level_db"] = each.LevelDb,
            ["delay_ns"] = each.DelaySeconds * 1e9,
        });
        json["spurs"] = List(
            each => each.Spurs,
            each => new JsonObject { ["level_db"] = each.LevelDb, ["frequency_hz"] = each.FrequencyHz }
        );
        json["iq_errors"] = List(LinkAdvice.IqErrors, each => new JsonObject
        {
            ["place"] = each.Place,
            ["skew_ps"] = BenchHost.Finite(each.Error.SkewSeconds * 1e12),
            ["gain_db"] = BenchHost.Finite(each.Error.GainDb),
            ["edge_gain_db"] = BenchHost.Finite(each.Error.EdgeGainDb),
            ["phase_deg"] = BenchHost.Finite(each.Error.PhaseDegrees),
        });
        json["converter_image_db"] = BenchHost.Finite(link?.ConverterImageDb);
        json["xy_skew_ps"] = BenchHost.Finite(link?.PairSkewSeconds * 1e12);
        json["emulator_delay_ns"] = BenchHost.Finite(link?.CopyDelaySeconds * 1e9);
        json["heterodyne"] = link is null ? null : link.SignalShares.Count == 1;
        json["clock_wander_ps"] = BenchHost.Finite(link?.ClockWanderSeconds * 1e12);
        json["frequency_wander_hz"] = BenchHost.Finite(link?.FrequencyWanderHz);
        json["polarisation_rad_per_s"] = BenchHost.Finite(link?.PolarisationRadPerSecond);
        return json;
    }
}

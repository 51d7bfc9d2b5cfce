using System.Text.Json.Serialization;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>The "tracking" of run.json: a <see cref="TrackingLedger"/> for others to read.</summary>
internal sealed record TrackingSummary : WorkSummary
{
    /// <summary>"searching" or "quiet".</summary>
    public string? State { get; init; }

    /// <summary>The one in service: 0 for the start.</summary>
    public int Promotion { get; init; }

    /// <summary>The settings that drift, as they now stand.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public Dictionary<string, double?>? Link { get; init; }

    public required int Promotions { get; init; }

    public required int Rollbacks { get; init; }

    public required int Rejected { get; init; }

    /// <summary>Null until something has been measured, as is <see cref="MeanRate"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Rate { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? MeanRate { get; init; }

    public required double GainBits { get; init; }

    /// <summary>The gain's standard error, in a run with a twin.</summary>
    public double? GainNoiseBits { get; init; }

    public required double CostBits { get; init; }

    public required double NetGainBits { get; init; }

    public required double CostWithoutTrafficBits { get; init; }

    public required double ProbeShare { get; init; }

    public int? IterationSymbols { get; init; }

    public long? ProbeSymbols { get; init; }

    /// <summary>Null for a run that only probes.</summary>
    public TwinSummary? Replay { get; init; }

    public override IEnumerable<string> Describe()
    {
        if (MeanRate is null)
        {
            return ["Nothing has been measured yet."];
        }

        static string Count(long count, string noun) => Invariant($"{count} {noun}{(count == 1 ? "" : "s")}");
        string uploads = Uploads > 0 ? $", {Count(Uploads, "upload")}" : "";
        string noise = GainNoiseBits > 0 ? Invariant($" ± {GainNoiseBits:F3}") : "";
        string[] twin = Replay is null ? [] : [Replay.Describe()];
        return
        [
            $"Tracked for {Count(Iterations, "iteration")}{uploads}: {Count(Promotions, "promotion")}, "
                + $"{Count(Rollbacks, "rollback")}, {Count(Rejected, "candidate")} rejected.",
            Invariant($"In service: {MeanRate:F3} bit/symbol on average, ")
                + Invariant($"which is a gain of {GainBits:F3}{noise} over the start left frozen."),
            Invariant($"Probing took {100 * ProbeShare:F1}% of the symbols. ")
                + Invariant($"It cost {CostBits:F3} bit/symbol if probes carry traffic, ")
                + Invariant($"for a net gain of {NetGainBits:F3}, and {CostWithoutTrafficBits:F3} if they carry none."),
            .. twin,
        ];
    }
}

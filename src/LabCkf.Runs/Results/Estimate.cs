using System.Text.Json.Serialization;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>A metric, or a gain in one, over the runs of a test.</summary>
internal sealed record Estimate : StoredRecord
{
    public required double Mean { get; init; }

    /// <summary>Null for a gain, as is <see cref="P25"/>.</summary>
    public double? Max { get; init; }

    public double? P25 { get; init; }

    /// <summary>Half the width of the mean's 95% interval. One run gives none.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Ci95 { get; init; }

    /// <summary>For a gain whose own key does not say so, the key of the figure that it is in.</summary>
    public string? Metric { get; init; }

    /// <summary>Whether the interval leaves zero out.</summary>
    public bool IsSignificant => Math.Abs(Mean) > Ci95;

    public static Estimate Of(RateSummary runs) => OfGain(runs) with { Max = runs.Max, P25 = runs.P25 };

    public static Estimate OfGain(RateSummary gain, string? metric = null) =>
        new()
        {
            Mean = gain.Mean,
            Ci95 = gain.Ci95 is { } half && double.IsFinite(half) ? half : null,
            Metric = metric,
        };

    public override string ToString() => Ci95 is null ? Invariant($"{Mean:F3}") : Invariant($"{Mean:F3} ± {Ci95:F3}");
}

using System.Text.Json.Serialization;

namespace LabCkf.Runs;

/// <summary>What live.json holds.</summary>
internal sealed record LiveState : StoredRecord
{
    public DateTimeOffset? Time { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public LinkHealth? Health { get; init; }

    /// <summary>Null unless the command takes requests.</summary>
    public ControlState? Control { get; init; }

    public string? Stage { get; init; }

    public double? Fraction { get; init; }

    public double? StageSeconds { get; init; }

    /// <summary>The one in which <see cref="Points"/> were sent.</summary>
    public int? Iteration { get; init; }

    /// <summary>i₀, q₀, i₁, q₁ … as is <see cref="Cloud"/>.</summary>
    public double[]? Points { get; init; }

    /// <summary>Of each point's dot. Null where the points are equally likely.</summary>
    public double[]? Sizes { get; init; }

    public double[]? Cloud { get; init; }
}

using System.Text.Json.Serialization;
using static System.Text.Json.Serialization.JsonIgnoreCondition;

namespace LabCkf.Runs;

/// <summary>What the last capture said of a bench's link. Each is null where it is not known.</summary>
internal sealed record LinkHealth(
    [property: JsonIgnore(Condition = Never)] double? SnrDb = null,
    [property: JsonIgnore(Condition = Never)] double? ReceivedPowerDbm = null,
    [property: JsonIgnore(Condition = Never)] double? FrequencyOffsetHz = null,
    [property: JsonIgnore(Condition = Never)] double? LinewidthHz = null,
    [property: JsonIgnore(Condition = Never)] double? ClockOffsetPpm = null,
    [property: JsonIgnore(Condition = Never)] double? DacClippedFraction = null,
    [property: JsonIgnore(Condition = Never)] double? ScopeClippedFraction = null
) : StoredRecord
{
    /// <summary>Those of the bench's other instruments, by dotted key.</summary>
    public Dictionary<string, double?>? Readings { get; init; }
}

/// <summary>As much of the <see cref="LinkHealth"/> as is worth logging in every iteration.</summary>
internal sealed record SnrReading(double SnrDb);

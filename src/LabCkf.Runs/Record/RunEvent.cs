using System.Text.Json.Serialization;

namespace LabCkf.Runs;

/// <summary>A line of events.jsonl, as it is written. Rates are in bit/symbol.</summary>
internal record RunEvent([property: JsonPropertyOrder(-1)] EventKind Kind) : StoredRecord
{
    /// <summary>Set by the log.</summary>
    [JsonPropertyOrder(-1)]
    public DateTimeOffset Time { get; init; }

    /// <summary>Counted from 1.</summary>
    [JsonPropertyOrder(-1)]
    public int? Iteration { get; init; }

    public string? Message { get; init; }

    /// <inheritdoc cref="ChannelEvent.By"/>
    public string? By { get; init; }

    /// <summary>Null for what JSON cannot hold.</summary>
    public static double? Rounded(double? value, int decimals = 4) =>
        value is { } number && double.IsFinite(number) ? Math.Round(number, decimals) : null;
}

/// <summary>One iteration of training or tracking, with the run's totals so far.</summary>
internal sealed record IterationEvent(
    [property: JsonIgnore] ChannelUsage Usage,
    [property: JsonIgnore] double ExactSeconds
) : RunEvent(EventKind.Iteration)
{
    public Activity? Activity { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Rate { get; init; }

    public double? RateNetwork { get; init; }

    public double? ProbeRate { get; init; }

    /// <summary>A twin's forecast of the lead of a tracker's candidate.</summary>
    public double? ForetoldGain { get; init; }

    public int? Promotion { get; init; }

    public Dictionary<string, double?>? Link { get; init; }

    public SnrReading? Health { get; init; }

    public Dictionary<string, double?>? Readings { get; init; }

    public long? ProbeSymbols { get; init; }

    public long Symbols { get; init; } = Usage.Symbols;

    public long Frames { get; init; } = Usage.Frames;

    public long Queries { get; init; } = Usage.Queries;

    public long Uploads { get; init; } = Usage.Uploads;

    public double Seconds { get; init; } = Math.Round(ExactSeconds, 4);

    public OperatingPoint? Tuned { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Saturated { get; init; }

    /// <summary>The rate is a twin's, and was not measured.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Foretold { get; init; }
}

/// <summary>The result so far, or what is in service, beside its baselines.</summary>
internal sealed record ReferenceEvent() : RunEvent(EventKind.Reference)
{
    public double? Rate { get; init; }

    public double? RateSlipFree { get; init; }

    public double? StartRate { get; init; }

    public double? QamRate { get; init; }

    public double? QamRateSlipFree { get; init; }

    public LinkHealth? Health { get; init; }
}

/// <summary>A <see cref="ServiceChange"/>.</summary>
internal sealed record ServiceEvent(
    int Promotion,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Rate,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Gain,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Noise,
    int Pairs,
    string File,
    int? Restores
) : RunEvent(Restores is null ? EventKind.Promotion : EventKind.Rollback);

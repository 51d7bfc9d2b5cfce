using System.Text.Json.Serialization;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>How far training or tracking has come, and what it has used.</summary>
internal abstract record WorkSummary : StoredRecord
{
    [JsonPropertyOrder(-1)]
    public required int Iterations { get; init; }

    /// <summary>Null while it is not known, and for tracking with no end.</summary>
    [JsonPropertyOrder(-1), JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public int? PlannedIterations { get; set; }

    /// <summary>
    /// The name of a <see cref="StopReason"/>, to which a later release may add. Null while it goes on.
    /// </summary>
    [JsonPropertyOrder(-1), JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? StoppedBy { get; set; }

    public required long Symbols { get; init; }

    public required long Frames { get; init; }

    public required long Queries { get; init; }

    public required long Uploads { get; init; }

    public required double Seconds { get; init; }

    public static string? NameOf(StopReason reason) => reason == StopReason.None ? null : SettingKey.NameOf(reason);

    /// <summary>In sentences, for the terminal and the report.</summary>
    public abstract IEnumerable<string> Describe();
}

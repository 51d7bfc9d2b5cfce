using System.Text.Json;
using System.Text.Json.Serialization;

namespace LabCkf.Runs;

/// <summary>An object in a run's JSON. Its keys are its properties' names in snake case.</summary>
internal abstract record StoredRecord
{
    /// <summary>Keys that a later release of the same format has added. They survive a rewrite.</summary>
    [JsonExtensionData]
    public Dictionary<string, JsonElement>? UnknownKeys { get; set; }
}

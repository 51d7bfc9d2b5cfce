using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>What a training, an evaluation or a tracking run has come to.</summary>
/// <param name="Folder">Null when nothing was stored.</param>
internal sealed record WorkResult(RunManifest Manifest, string? Folder)
{
    /// <summary>What an evaluation scored. Other work keeps its constellation in its folder.</summary>
    public Constellation? Scored { get; init; }

    /// <summary>For a sweep of attenuations, in the place of the manifest's results.</summary>
    public AttenuationTable? Attenuations { get; init; }

    /// <summary>A tracking run's account, once it has one.</summary>
    public JsonObject? Tracking => Manifest.Json[TrackingRecord.SummaryKey] as JsonObject;

    /// <summary>As --json prints it.</summary>
    public JsonObject ToJson()
    {
        if (Attenuations is not null)
        {
            return Attenuations.ToJson();
        }

        JsonObject json = new JsonObject().With(Manifest.Results);
        if (Manifest.IsTracking)
        {
            json[TrackingRecord.SummaryKey] = Tracking?.DeepClone();
        }
        else
        {
            json["training"] = Manifest.Training?.DeepClone();
        }

        json["settings"] = Manifest.Settings.DeepClone();
        json["run"] = Folder is null ? null : Path.GetFullPath(Folder);
        return json;
    }
}

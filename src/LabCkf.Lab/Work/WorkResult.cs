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
    public TrackingSummary? Tracking => Manifest.Tracking;

    /// <summary>The verdict, the table and its notes. Nothing if there has been no test.</summary>
    public IEnumerable<string> ScoreLines()
    {
        if (Manifest.Results is not { } results)
        {
            return [];
        }

        string[] verdict = RivalVerdict.Of(results) is { } found
            ? [found.Text, .. found.Advice.Select(advice => $"- {advice}"), ""]
            : [];
        return
        [
            Manifest.Description,
            "",
            .. verdict,
            new ResultsTable(results).ToText(),
            "",
            .. results.Notes(),
            .. Manifest.Training?.Describe() ?? [],
            .. results.IsForetold ? [TwinBasis.HowToMeasure(Folder)] : Array.Empty<string>(),
        ];
    }

    /// <summary>As --json prints it.</summary>
    public JsonObject ToJson()
    {
        if (Attenuations is not null)
        {
            return Attenuations.ToJson();
        }

        JsonObject json = Manifest.Results?.ToJson() ?? [];
        if (Manifest.IsTracking)
        {
            json["tracking"] = Tracking?.ToJson();
        }
        else
        {
            json["training"] = Manifest.Training?.ToJson();
        }

        json["settings"] = Manifest.Settings.DeepClone();
        json["run"] = Folder is null ? null : Path.GetFullPath(Folder);
        return json;
    }
}

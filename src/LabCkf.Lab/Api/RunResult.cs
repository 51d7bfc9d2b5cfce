using System.Numerics;
using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;
using LabCkf.Wiring;

namespace LabCkf.Api;

/// <summary>A figure over the runs of a test.</summary>
public sealed class Estimate
{
    internal Estimate(double mean, double? ci95) => (Mean, Ci95) = (mean, ci95);

    public double Mean { get; }

    /// <summary>Half the width of the mean's 95% interval. Null for one run.</summary>
    public double? Ci95 { get; }
}

/// <summary>What a training, an evaluation or a tracking run has come to.</summary>
public sealed class RunResult
{
    internal RunResult(WorkResult result)
    {
        JsonObject json = result.ToJson();
        Constellation points = result.Scored
            ?? ConstellationCsv.Load(Path.Combine(result.Folder!, RunFolder.ConstellationName));
        Folder = result.Folder is null ? null : Path.GetFullPath(result.Folder);
        Points = points.ToPoints();
        Labels = points.Labels?.ToArray();
        Probabilities = points.Probabilities?.ToArray();
        Figures = FiguresIn(json, prefix: "").ToDictionary();
        AttenuationRows = [.. result.Attenuations?.Rows.Select(row => row.Figures) ?? []];
        IsForetold = result.Manifest.IsForetold;
        Json = json.ToJsonString();
    }

    /// <summary>The run's folder, as a full path. Null for an evaluation that was not stored.</summary>
    public string? Folder { get; }

    /// <summary>The constellation, at unit mean power.</summary>
    public IReadOnlyList<Complex> Points { get; }

    /// <summary>Each point's bits as a number. Null if it has no labels.</summary>
    public IReadOnlyList<int>? Labels { get; }

    /// <summary>Null if the points are equally likely.</summary>
    public IReadOnlyList<double>? Probabilities { get; }

    /// <summary>The test's figures by their JSON keys, such as "mi", "gain_over_qam" or "baselines.qam.mi".</summary>
    public IReadOnlyDictionary<string, Estimate> Figures { get; }

    /// <summary>The channel was a twin of captures. Each figure's key then starts with "foretold.".</summary>
    public bool IsForetold { get; }

    /// <summary>The rows of sweep.csv, in the place of figures, with the setting "attenuations".</summary>
    public IReadOnlyList<IReadOnlyDictionary<string, double?>> AttenuationRows { get; }

    /// <summary>All that the command prints with --json.</summary>
    public string Json { get; }

    // Read from the JSON, so that a new metric needs no line here.
    private static IEnumerable<(string Key, Estimate Figure)> FiguresIn(JsonObject json, string prefix)
    {
        foreach ((string key, JsonNode? value) in json)
        {
            if (value is not JsonObject inner || (prefix + key) is "settings" or "training" or "tracking")
            {
                continue;
            }

            if (inner["mean"] is JsonValue mean)
            {
                yield return (prefix + key, new Estimate((double)mean, (double?)inner["ci95"]));
            }

            foreach ((string, Estimate) figure in FiguresIn(inner, $"{prefix}{key}."))
            {
                yield return figure;
            }
        }
    }
}

using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>An experiment's <c>[set]</c>: values in place of the bench file's, which a sweep can vary.</summary>
internal static class BenchValues
{
    public const string Table = "set";

    /// <summary>The settings that the bench file adds to those of any bench.</summary>
    public static Parameters AuxiliaryParameters(Experiment experiment) =>
        experiment is { Bench: { } file, ReachesOutside: true }
            ? new(BenchFile.Load(file).Settings.Auxiliaries.SelectMany(section => section.Parameters))
            : Parameters.None;

    /// <summary>"bias.i_v" in quotes is one key to TOML, and two to the user.</summary>
    public static void SplitQuotedKeys(SettingNode given)
    {
        if (given.Find(Table) is not { Table: { } entries } table)
        {
            return;
        }

        foreach ((string key, SettingNode value) in entries.Where(entry => entry.Key.Contains('.')).ToArray())
        {
            entries.Remove(key);
            table.Set(key, value);
        }
    }

    /// <summary>The experiment, held at its <c>[set]</c>. The bench's limits are checked as it opens.</summary>
    public static Experiment Apply(Experiment experiment, SettingNode given)
    {
        if (experiment.Set is null)
        {
            return experiment;
        }

        if (experiment.Bench is null)
        {
            throw given.Find(Table)!.Error("[set] is for the settings of a bench. Remove it, or name a bench.");
        }

        Dictionary<string, double> values = (
            from table in experiment.Set
            from each in table.Value
            select ($"{table.Key}.{each.Key}".ToLowerInvariant(), each.Value)
        ).ToDictionary();
        return experiment with { Held = new OperatingPoint(values) };
    }

    /// <summary>Whether <c>[set]</c> gives this key another value than it had in the run.</summary>
    public static bool SetsAnew(Experiment experiment, RunManifest run, string key) =>
        experiment.Held.Find(key) is { } value
        && (run.Settings[Table] is not JsonObject stored || !IsAt(SettingsJson.ToNode(stored, "").Find(key), value));

    private static bool IsAt(SettingNode? node, double value) =>
        (node?.Value as long? ?? node?.Value as double?) == value;
}

using System.Text.Json;
using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>A comparison for scripts. The CSV has a line for each of the JSON's runs, with the same names.</summary>
internal static class ComparisonData
{
    public static JsonObject ToJson(this RunComparison comparison)
    {
        var whole = new Whole(
            comparison.Comparability.IsComparable,
            comparison.Comparability.Obstacles,
            [.. comparison.Notes()],
            [.. comparison.Runs.Select(run => EntryOf(run, comparison))]
        );
        return whole.ToJson();
    }

    public static string ToCsv(this RunComparison comparison)
    {
        Dictionary<string, JsonNode?>[] lines = [.. comparison.Runs.Select(run => Fields(EntryOf(run, comparison)))];
        IEnumerable<string> columns = lines
            .SelectMany(line => line.Keys)
            .Distinct()
            .OrderBy(column => column.StartsWith("settings_", StringComparison.Ordinal))
            .ThenBy(column => column.StartsWith("spent_", StringComparison.Ordinal));
        return CsvTable.Format([.. columns], lines);
    }

    private static Dictionary<string, JsonNode?> Fields(JsonObject entry) =>
        entry
            .SelectMany(member => CsvTable.Flatten(member.Key, member.Value))
            .DistinctBy(each => each.Key)
            .ToDictionary();

    private static JsonObject EntryOf(ComparedRun run, RunComparison comparison)
    {
        JsonObject entry = new Identity(
            run.Letter,
            run.Name,
            run.Folder,
            run.Manifest.Command,
            run.Manifest.Outcome.Status
        ).ToJson();

        // As in a run's own results, a twin's figures stand one level down, where no script takes them for measured.
        var rates = JsonSerializer.SerializeToNode(run.Rates, StoredJson.Options) as JsonObject;
        entry.With(run.IsForetold && rates is not null ? new JsonObject { [TwinBasis.Key] = rates } : rates);
        if (run.Manifest.Work is { } work)
        {
            entry["spent"] = new Spent(
                work.Iterations,
                work.Queries,
                work.Uploads,
                work.Symbols,
                work.Seconds
            ).ToJson();
        }

        entry["settings"] = new JsonObject(
            from setting in comparison.Differences
            where setting.Values.ContainsKey(run.Place)
            group setting.Values[run.Place] by setting.Key into values
            select KeyValuePair.Create(values.Key, values.First()?.DeepClone())
        );
        return entry;
    }

    private sealed record Whole(
        bool Comparable,
        IReadOnlyList<string> Obstacles,
        IReadOnlyList<string> Notes,
        IReadOnlyList<JsonObject> Runs
    ) : StoredRecord;

    private sealed record Identity(string Letter, string Name, string Run, string? Command, RunStatus Status)
        : StoredRecord;

    private sealed record Spent(int Iterations, long Queries, long Uploads, long Symbols, double Seconds)
        : StoredRecord;
}

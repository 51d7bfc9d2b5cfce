using System.Text.Json.Nodes;
using LabCkf.Files;
using static LabCkf.Runs.CsvTable;

namespace LabCkf.Runs;

/// <summary>A sweep's results, a line for each constellation scored and a column for each figure.</summary>
internal static class SweepCsv
{
    public static string Format(SweepResults results)
    {
        string[] grid = [.. results.Keys.Select(Column)];
        Dictionary<string, JsonNode?>[] lines = [.. results.All.Select(result => Fields(result, grid))];
        string[] first = ["series", "cross", "constellation", .. grid, "status"];
        string[] last = ["run", "error"];
        IEnumerable<string> figures = lines
            .SelectMany(line => line.Keys)
            .Except([.. first, .. last])
            .OrderBy(column => column.StartsWith("training_", StringComparison.Ordinal));
        return CsvTable.Format([.. first.Distinct(), .. figures, .. last], lines);
    }

    private static Dictionary<string, JsonNode?> Fields(SweepResult result, string[] grid)
    {
        RunManifest? run = result.Status.Manifest;
        string prefix = result.IsForetold ? $"{TwinBasis.Key}_" : "";
        IEnumerable<(string Key, JsonNode? Value)> figures = FiguresOf(result)
            .Where(member =>
                member.Key is not ("name" or "test" or "baselines" or "rival" or "advice" or "added_metrics" or "twin")
            )
            .SelectMany(member => Flatten(prefix + member.Key, member.Value));
        IEnumerable<(string Key, JsonNode? Value)> all =
        [
            ("series", result.Row.Series),
            ("cross", result.Row.Cross),
            ("constellation", result.Constellation),
            .. result.Row.Values.Select(value => (Column(value.Key), value.Value)),
            ("status", SettingKey.NameOf(result.Status.State)),
            // A grid's column says what was asked for, which a rival's own choice need not be.
            .. figures.Select(figure =>
                (grid.Contains(figure.Key) ? $"scored_{figure.Key}" : figure.Key, figure.Value)
            ),
            .. Flatten("rival_name", run?.Results?.Rival?.Name),
            .. Flatten("test", run?.Results?.Test.ToJson()),
            .. Flatten("training", result.IsBaseline ? null : run?.Training?.ToJson()),
            ("run", SweepFolder.RelativeRun(result.Row.Cell)),
            ("error", result.Status.Error),
        ];
        return all.DistinctBy(field => field.Key).ToDictionary();
    }

    // Only the results as a whole are written with each figure under its own key.
    private static JsonObject FiguresOf(SweepResult result)
    {
        JsonObject all = result.Status.Manifest?.Results?.ToJson() ?? [];
        all = all[TwinBasis.Key] as JsonObject ?? all;
        return result.IsBaseline ? (all["baselines"]?[result.Constellation] ?? all["rival"])!.AsObject() : all;
    }
}

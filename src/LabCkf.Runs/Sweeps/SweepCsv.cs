using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using LabCkf.Files;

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
        string[] columns = [.. first.Distinct(), .. figures, .. last];

        var text = new StringBuilder().AppendJoin(',', columns.Select(Text)).Append('\n');
        foreach (Dictionary<string, JsonNode?> line in lines)
        {
            text.AppendJoin(',', columns.Select(column => Field(line.GetValueOrDefault(column)))).Append('\n');
        }

        // Excel reads UTF-8 only after a byte order mark, which some scripts trip over, so it is there only when
        // needed.
        string csv = text.ToString();
        return Ascii.IsValid(csv) ? csv : '\uFEFF' + csv;
    }

    /// <summary>A name that MATLAB and pandas take as it is.</summary>
    private static string Column(string key) => key.Replace('.', '_');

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

    private static IEnumerable<(string, JsonNode?)> Flatten(string key, JsonNode? value) =>
        value switch
        {
            null => [],
            JsonObject members => members.SelectMany(member => Flatten($"{key}_{Column(member.Key)}", member.Value)),
            _ => [(key, value)],
        };

    private static string Field(JsonNode? value) =>
        value?.GetValueKind() switch
        {
            null => "",
            JsonValueKind.String => Text((string)value!),
            JsonValueKind.Array or JsonValueKind.Object => Text(RunFormat.ToLine(value).TrimEnd()),
            _ => value.ToJsonString(),
        };

    // A spreadsheet takes a field that starts with one of these for a formula, even in quotes; where the
    // list separator is a semicolon, it does so after any semicolon or tab as well.
    private static string Text(string text)
    {
        string guarded = string.Join(
            ';',
            text.ReplaceLineEndings(" ")
                .Replace('\t', ' ')
                .Split(';')
                .Select(part => part.TrimStart(' ', '"') is ['=' or '+' or '-' or '@', ..] ? "'" + part : part)
        );
        return guarded.AsSpan().ContainsAny(",;\"") || guarded != guarded.Trim()
            ? $"\"{guarded.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : guarded;
    }
}

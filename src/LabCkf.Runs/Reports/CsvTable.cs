using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>A table of results for pandas, MATLAB and spreadsheets. Text in it stays text.</summary>
internal static class CsvTable
{
    public static string Format(IReadOnlyList<string> columns, IEnumerable<Dictionary<string, JsonNode?>> lines)
    {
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
    public static string Column(string key) => key.Replace('.', '_');

    /// <summary>A column for each value inside an object, named after the way to it.</summary>
    public static IEnumerable<(string Key, JsonNode? Value)> Flatten(string key, JsonNode? value) =>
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

using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>Writes a cell's settings as an experiment file.</summary>
internal static class ExperimentToml
{
    public static string Format(JsonObject settings) => string.Concat(Pairs(settings).Select(pair => pair + "\n"));

    private static IEnumerable<string> Pairs(JsonObject table) =>
        table.Where(member => member.Value is not null).Select(member => $"{Key(member.Key)} = {Value(member.Value!)}");

    private static string Key(string name) =>
        name.Length > 0 && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '_') ? name : Quoted(name);

    private static string Value(JsonNode value) =>
        value.GetValueKind() switch
        {
            JsonValueKind.Object => $"{{ {string.Join(", ", Pairs(value.AsObject()))} }}",
            JsonValueKind.Array => $"[{string.Join(", ", value.AsArray().Select(item => Value(item!)))}]",
            JsonValueKind.String => Quoted((string)value!),
            _ => value.ToJsonString(),
        };

    // All but ASCII is escaped, since reading a file turns unusual spaces into plain ones.
    private static string Quoted(string text) => $"\"{string.Concat(text.EnumerateRunes().Select(Escaped))}\"";

    private static string Escaped(Rune rune) =>
        rune.Value switch
        {
            '"' or '\\' => $"\\{rune}",
            >= ' ' and <= '~' => rune.ToString(),
            <= char.MaxValue => Invariant($"\\u{rune.Value:X4}"),
            _ => Invariant($"\\U{rune.Value:X8}"),
        };
}

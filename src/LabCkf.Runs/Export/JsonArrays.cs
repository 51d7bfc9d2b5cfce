using System.Text.Json;
using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>
/// The numbers in a run's JSON as arrays, under names that MATLAB takes: tuned["awg.amplitude_vpp"] is
/// tuned_awg_amplitude_vpp.
/// </summary>
internal static class JsonArrays
{
    private const int MaxColumns = 256;

    // MATLAB's 63, less room for a prefix.
    private const int MaxNameLength = 52;

    /// <summary>A scalar for each number, and a vector for each list.</summary>
    public static NumericArray[] Of(JsonNode? json) =>
        [
            .. Leaves("", json)
                .DistinctBy(leaf => leaf.Name)
                .Select(leaf =>
                    leaf.Node is JsonArray list
                        ? NumericArray.Vector(leaf.Name, list.Select(Number))
                        : NumericArray.Scalar(leaf.Name, Number(leaf.Node))
                ),
        ];

    /// <summary>
    /// A vector for each number that any line has. Where a line lacks it, it is NaN, or 0 for a flag.
    /// </summary>
    public static NumericArray[] Columns(IEnumerable<JsonObject> lines)
    {
        var columns = new OrderedDictionary<string, (List<double> Values, double Missing)>();
        int rows = 0;
        foreach (JsonObject line in lines)
        {
            foreach ((string name, JsonNode? node) in Leaves("", line).SelectMany(Spread))
            {
                if (!columns.TryGetValue(name, out var column) && columns.Count < MaxColumns)
                {
                    columns[name] = column = (
                        [],
                        node?.GetValueKind() is JsonValueKind.True or JsonValueKind.False ? 0 : double.NaN
                    );
                }

                if (column.Values?.Count <= rows)
                {
                    column.Values.AddRange([
                        .. Enumerable.Repeat(column.Missing, rows - column.Values.Count),
                        Number(node),
                    ]);
                }
            }

            rows++;
        }

        return
        [
            .. columns.Select(column =>
                NumericArray.Vector(
                    column.Key,
                    column.Value.Values.Concat(
                        Enumerable.Repeat(column.Value.Missing, rows - column.Value.Values.Count)
                    )
                )
            ),
        ];
    }

    private static IEnumerable<(string Name, JsonNode? Node)> Spread((string Name, JsonNode Node) leaf) =>
        leaf.Node is JsonArray list
            ? list.Select((item, index) => (FormattableString.Invariant($"{leaf.Name}_{index}"), item))
            : [(leaf.Name, leaf.Node)];

    private static IEnumerable<(string Name, JsonNode Node)> Leaves(string name, JsonNode? node) =>
        node?.GetValueKind() switch
        {
            JsonValueKind.Object => node.AsObject()
                .SelectMany(member => Leaves(name.Length == 0 ? member.Key : $"{name}_{member.Key}", member.Value)),
            JsonValueKind.Array or JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False =>
            [
                (string.Concat(name.Take(MaxNameLength - 4).Select(c => char.IsAsciiLetterOrDigit(c) ? c : '_')), node),
            ],
            _ => [],
        };

    private static double Number(JsonNode? node) =>
        node?.GetValueKind() switch
        {
            JsonValueKind.Number => node.AsValue().TryGetValue(out double value) ? value : double.NaN,
            JsonValueKind.True => 1,
            JsonValueKind.False => 0,
            _ => double.NaN,
        };
}

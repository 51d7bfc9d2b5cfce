using System.Globalization;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>One key of a grid, with its values.</summary>
internal sealed record SweepAxis(string[] Path, IReadOnlyList<SettingNode> Values)
{
    public const int MostValues = 1000;

    private static readonly string[] RangeKeys = ["from", "to", "step"];

    public string Key => string.Join('.', Path).ToLowerInvariant();

    public static IReadOnlyList<SweepAxis> Read(SettingNode? grid)
    {
        if (grid is { Table: null })
        {
            throw grid.Error("'grid' must be a table. Write [grid] with a key and its list of values on each line.");
        }

        // "bps.window" in quotes is one key to TOML, and two to the user.
        SweepAxis[] axes = [.. (grid?.Table ?? []).SelectMany(entry => Read(entry.Key.Split('.'), entry.Value))];
        foreach ((int n, SweepAxis axis) in axes.Index())
        {
            if (axes.Take(n).FirstOrDefault(earlier => SweepLayer.Overlap(earlier.Key, axis.Key)) is { } same)
            {
                throw axis.Values[0].Error($"'{same.Key}' and '{axis.Key}' set the same thing. Keep one in the grid.");
            }
        }

        return axes;
    }

    private static IEnumerable<SweepAxis> Read(string[] path, SettingNode node)
    {
        if (
            node.Table is { Count: > 0 } table
            && !RangeKeys.Any(table.ContainsKey)
            && !(table.ContainsKey("start") && table.ContainsKey("stop"))
        )
        {
            return table.SelectMany(entry => Read([.. path, entry.Key], entry.Value));
        }

        string key = string.Join('.', path);
        if (
            node.Value is string text
            && text.Contains(':', StringComparison.Ordinal)
            && text.All(c => char.IsAsciiDigit(c) || c is ':' or '.' or '-' or ' ')
        )
        {
            throw node.Error($"the values of '{key}' are text. {GridHabits.Remedy}");
        }

        List<SettingNode> values = node.Table is not null
            ? Range(key, node)
            : node.Value as List<SettingNode> ?? [node];
        if (values.Count is 0 or > MostValues)
        {
            throw node.Error($"'{key}' has {values.Count} values. Give 1 to {MostValues}.");
        }

        // A decimal comma shows itself in this way: [17,5,18,5].
        return
            values.GroupBy(value => value.ToJson().ToJsonString()).FirstOrDefault(same => same.Count() > 1)
                is { } repeated
            ? throw node.Error(
                $"'{key}' lists {repeated.Key} twice. List each value once, and write numbers with a decimal point."
            )
            : [new SweepAxis(path, values)];
    }

    // In decimal, so that steps of 0.1 give 0.3 and not 0.30000000000000004.
    private static List<SettingNode> Range(string key, SettingNode node)
    {
        BadInputException Malformed(string fault) => node.Error($"the range of '{key}' {fault}. {GridHabits.Remedy}");
        decimal Number(string name, decimal? unset = null) =>
            node.Find(name)?.Value switch
            {
                null => unset ?? throw Malformed($"has no '{name}'"),
                long whole => whole,
                double real when real == 0 || Math.Abs(real) is >= 1e-15 and <= 1e18 => (decimal)real,
                _ => throw Malformed($"needs a number of ordinary size for '{name}'"),
            };

        if (node.Table!.Keys.Except(RangeKeys, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
        {
            throw Malformed($"does not take '{unknown}'");
        }

        (decimal from, decimal to, decimal step) = (Number("from"), Number("to"), Number("step", 1));
        if (step == 0 || Math.Sign(to - from) == -Math.Sign(step))
        {
            throw Malformed("has a step that never reaches its end");
        }

        if (Math.Abs(to - from) >= MostValues * Math.Abs(step))
        {
            throw node.Error($"the range of '{key}' has more than {MostValues} values. Take a longer step.");
        }

        return
        [
            .. Enumerable
                .Range(0, (int)((to - from) / step) + 1)
                .Select(n => from + (n * step))
                .Select(value =>
                    node with
                    {
                        Value = decimal.IsInteger(value)
                            ? (long)value
                            : (object)
                                double.Parse(
                                    value.ToString(CultureInfo.InvariantCulture),
                                    CultureInfo.InvariantCulture
                                ),
                    }
                ),
        ];
    }
}

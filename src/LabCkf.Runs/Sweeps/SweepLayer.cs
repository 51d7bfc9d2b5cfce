using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>
/// The top of a sweep file, a [[series]] or a [[cross]]: settings and a grid, to be laid over what it inherits.
/// </summary>
internal sealed record SweepLayer(
    string Name,
    SettingNode Settings,
    IReadOnlyList<SweepAxis> Axes,
    IReadOnlyList<SweepLayer> Series,
    IReadOnlyList<SweepLayer> Crosses
)
{
    public IEnumerable<SweepLayer> WithInnerLayers =>
        Series.Concat(Crosses).SelectMany(inner => inner.WithInnerLayers).Prepend(this);

    /// <summary>The keys that this layer gives, fixed or in its grid.</summary>
    public IEnumerable<(string Key, SettingNode Node)> Keys =>
        Settings.Leaves().Concat(Axes.Select(axis => (axis.Key, axis.Values[0])));

    public static SweepLayer ReadTop(SettingNode table) => Read(table, "") with { Series = ReadAll(table, "series") };

    public SweepLayer Map(Func<SweepLayer, SweepLayer> change) =>
        change(
            this with
            {
                Series = [.. Series.Select(inner => inner.Map(change))],
                Crosses = [.. Crosses.Select(inner => inner.Map(change))],
            }
        );

    /// <summary>This layer with one key held at a value.</summary>
    public SweepLayer Fix(string dottedKey, SettingNode value)
    {
        SettingNode rest = Settings.Copy();
        Array.ForEach([.. Settings.Leaves().Where(given => Overlap(given.Key, dottedKey))], given =>
            rest.Take(given.Key)
        );
        return this with
        {
            Settings = rest.Under(value.At(dottedKey.Split('.'))),
            Axes = [.. Axes.Where(axis => !Overlap(axis.Key, dottedKey))],
        };
    }

    /// <summary>What a series comes to: its own keys replace those of the top, in the grid as well.</summary>
    public SweepLayer Under(SweepLayer series) =>
        new(
            series.Name,
            Settings.Under(series.Settings),
            [.. Axes.Where(axis => !series.Keys.Any(own => Overlap(own.Key, axis.Key))), .. series.Axes],
            [],
            [.. Crosses, .. series.Crosses]
        );

    /// <summary>Every combination of the grid's values. The last key changes fastest.</summary>
    public IEnumerable<(SweepAxis Axis, SettingNode Value)[]> Points() =>
        Axes.Aggregate(Enumerable.Repeat<(SweepAxis, SettingNode)[]>([], 1), (points, axis) =>
            points.SelectMany(point => axis.Values.Select(value => point.Append((axis, value)).ToArray()))
        );

    public double CountPoints() => Axes.Aggregate(1.0, (count, axis) => count * axis.Values.Count);

    /// <summary>Whether two keys set the same thing.</summary>
    public static bool Overlap(string a, string b) =>
        a == b || (a, b) is ("channel", "bench") or ("bench", "channel") || StandsFor(a, b) || StandsFor(b, a);

    private static bool StandsFor(string general, string key) =>
        SweepFile.AnyChannelKeys.Contains(general) && key.Split('.') is [_, string name] && name == general;

    private static SweepLayer Read(SettingNode table, string name)
    {
        SettingNode settings = table.Copy();
        Array.ForEach<string>(name.Length == 0 ? ["grid", "cross", "series"] : ["grid", "cross", "name"], key =>
            settings.Take(key)
        );
        return new SweepLayer(name, settings, SweepAxis.Read(table.Find("grid")), [], ReadAll(table, "cross"));
    }

    private static List<SweepLayer> ReadAll(SettingNode parent, string kind)
    {
        var layers = new List<SweepLayer>();
        foreach (SettingNode table in parent.Find(kind) is { } found ? found.Value as List<SettingNode> ?? [found] : [])
        {
            string name =
                table.Table is null ? throw table.Error($"'{kind}' is a list of tables. Write [[{kind}]] above each.")
                : table.Find("name")?.Value is string text && !string.IsNullOrWhiteSpace(text) ? text
                : throw table.Error($"each [[{kind}]] needs a name in quotes, such as name = \"At 18 dB\".");
            if (layers.Any(layer => layer.Name == name))
            {
                throw table.Error($"there is already a [[{kind}]] named \"{name}\". Give each its own name.");
            }

            if ((table.Find("series") ?? (kind == "cross" ? table.Find("cross") : null)) is { } nested)
            {
                throw nested.Error($"this cannot stand inside a [[{kind}]]. Give it a [[table]] of its own.");
            }

            layers.Add(Read(table, name));
        }

        return layers;
    }
}

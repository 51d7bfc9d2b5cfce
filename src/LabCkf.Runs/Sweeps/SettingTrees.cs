using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>Tables of settings, laid over one another without changing either.</summary>
internal static class SettingTrees
{
    public static SettingNode Under(this SettingNode below, SettingNode above)
    {
        SettingNode merged = Merge(below, above);

        // A bench replaces a channel and the reverse, and one channel's SNR replaces that given for any.
        foreach (string rival in SweepFile.AnyChannelKeys.Concat(["channel", "bench"]))
        {
            if (above.Find(rival) is null && above.Leaves().Any(given => SweepLayer.Overlap(given.Key, rival)))
            {
                merged.Table!.Remove(rival);
            }
        }

        return merged;
    }

    /// <summary>A table that holds one value, at any depth.</summary>
    public static SettingNode At(this SettingNode value, IEnumerable<string> path) =>
        path.Reverse()
            .Aggregate(value, (inner, key) =>
            {
                var table = SettingNode.NewTable(value.Origin);
                table.Table![key] = inner;
                return table;
            });

    public static SettingNode Copy(this SettingNode node) => Merge(null, node);

    /// <summary>Removes a dotted key, and returns what it held.</summary>
    public static SettingNode? Take(this SettingNode table, string dottedKey)
    {
        int dot = dottedKey.LastIndexOf('.');
        return
            (dot < 0 ? table : table.Find(dottedKey[..dot]))?.Table is { } parent
            && parent.Remove(dottedKey[(dot + 1)..], out SettingNode? taken)
            ? taken
            : null;
    }

    /// <summary>Every value that is not a table, under its dotted key in lower case.</summary>
    public static IEnumerable<(string Key, SettingNode Node)> Leaves(this SettingNode node, string key = "") =>
        node.Table is { } table
            ? table.SelectMany(entry =>
                entry.Value.Leaves($"{key}{(key.Length > 0 ? "." : "")}{entry.Key.ToLowerInvariant()}")
            )
            : [(key, node)];

    public static JsonNode ToJson(this SettingNode node) =>
        node.Value switch
        {
            string text => JsonValue.Create(text),
            bool flag => JsonValue.Create(flag),
            long whole => JsonValue.Create(whole),
            ulong large => JsonValue.Create(large),
            double real => double.IsFinite(real)
                ? JsonValue.Create(real)
                : throw node.Error("a setting cannot be nan or inf. Give a finite number."),
            List<SettingNode> items => new JsonArray([.. items.Select(ToJson)]),
            _ => new JsonObject(
                node.Table!.Select(entry => KeyValuePair.Create(entry.Key, (JsonNode?)entry.Value.ToJson()))
            ),
        };

    private static SettingNode Merge(SettingNode? below, SettingNode above)
    {
        if (above.Table is null)
        {
            return above;
        }

        var merged = SettingNode.NewTable(above.Origin);
        foreach ((string key, SettingNode value) in (below?.Table ?? []).Concat(above.Table))
        {
            merged.Table![key] = Merge(merged.Table.GetValueOrDefault(key), value);
        }

        return merged;
    }
}

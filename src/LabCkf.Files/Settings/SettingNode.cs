namespace LabCkf.Files;

/// <summary>What the user gave, before it is checked, with the place where each value was given.</summary>
/// <param name="Value">A string, long, ulong, double or bool; a list of nodes; or a table of nodes.</param>
/// <param name="Origin">Opens an error message: "bench.toml, line 12" or "--snr".</param>
internal sealed record SettingNode(object Value, string Origin)
{
    public OrderedDictionary<string, SettingNode>? Table => Value as OrderedDictionary<string, SettingNode>;

    public static SettingNode NewTable(string origin) =>
        new(new OrderedDictionary<string, SettingNode>(StringComparer.OrdinalIgnoreCase), origin);

    /// <summary>The node at a dotted key such as "awg.address", if the user gave it.</summary>
    public SettingNode? Find(string dottedKey) =>
        dottedKey.Split('.').Aggregate((SettingNode?)this, (node, key) => node?.Table?.GetValueOrDefault(key));

    /// <summary>Puts a value at a dotted key, replacing what is there.</summary>
    public void Set(string dottedKey, SettingNode value)
    {
        string[] keys = dottedKey.Split('.');
        keys[..^1].Aggregate(this, (node, key) => node.Open(key, value.Origin)).Table![keys[^1]] = value;
    }

    /// <summary>The table under a key, made if need be. Of an array of tables, the last.</summary>
    public SettingNode Open(string key, string origin)
    {
        Table!.TryAdd(key, NewTable(origin));
        SettingNode child = Table[key].Value is List<SettingNode> { Count: > 0 } list ? list[^1] : Table[key];
        return child.Table is null
            ? throw child.Error($"'{key}' is used both as a value and as a table. Remove one of them.")
            : child;
    }

    public BadInputException Error(string message) => new($"{Origin}: {message}".ReplaceLineEndings(" "));
}

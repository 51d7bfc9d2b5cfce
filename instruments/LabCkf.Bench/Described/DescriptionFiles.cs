using System.Reflection;
using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>Puts the keys of each description that a bench file names into its instrument's table.</summary>
/// <param name="resolve">Gives the full path of a file that the bench file names.</param>
/// <param name="kept">The texts as an earlier reading found them, so that no file is read again.</param>
internal sealed class DescriptionFiles(Func<string, string> resolve, IReadOnlyDictionary<string, string>? kept)
{
    private const string Extension = ".toml";
    private const string ShippedPrefix = "descriptions/";

    private static readonly Assembly Home = typeof(DescriptionFiles).Assembly;

    // An address, or leave to switch a laser on, is for the bench file alone to give.
    private static readonly string[] Keys =
    [
        "identify",
        "settings",
        "readings",
        "prepare",
        "acknowledgement",
        "done",
        "errors",
        "terminator",
        "baud_rate",
        "timeout_s",
        "operation_timeout_s",
        "slot",
    ];

    private readonly Dictionary<string, string> _texts = kept?.ToDictionary() ?? [];

    public static IEnumerable<string> Shipped =>
        from name in Home.GetManifestResourceNames().Order(StringComparer.Ordinal)
        where name.StartsWith(ShippedPrefix, StringComparison.Ordinal)
        select name[ShippedPrefix.Length..^Extension.Length];

    /// <summary>By the name that the bench file gives each.</summary>
    public IReadOnlyDictionary<string, string> Texts => _texts;

    /// <param name="mayOnlyNarrow">The table may not widen the description's ranges and steps.</param>
    public void Include(SettingNode table, bool mayOnlyNarrow)
    {
        if (table.Find("description") is { Value: string } name)
        {
            Merge(table, Read(name), mayOnlyNarrow);
        }

        LowerNames(table.Find("settings"));
        LowerNames(table.Find("readings"));
        foreach (SettingNode setting in table.Find("settings")?.Table?.Values.AsEnumerable() ?? [])
        {
            CountSwitch(setting, "value");
            CountSwitch(setting, "safe");
        }
    }

    /// <summary>People write "current_mA" and "EDFA", and a key to tune is in lower case.</summary>
    public static void LowerNames(SettingNode? named)
    {
        for (int n = 0; n < named?.Table?.Count; n++)
        {
            (string name, SettingNode node) = named.Table.GetAt(n);
            named.Table.RemoveAt(n);
            named.Table.Insert(n, name.ToLowerInvariant(), node);
        }
    }

    private static void CountSwitch(SettingNode setting, string key)
    {
        if ((setting.Find("on") ?? setting.Find("off")) is not null && setting.Find(key) is { Value: bool isOn } node)
        {
            setting.Set(key, node with { Value = isOn ? 1L : 0L });
        }
    }

    private static void Merge(SettingNode table, SettingNode described, bool mayOnlyNarrow)
    {
        foreach ((string key, SettingNode node) in described.Table!)
        {
            if (table.Table!.TryAdd(key, node))
            {
                continue;
            }

            SettingNode own = table.Table[key];
            if (own.Table is not null && node.Table is not null)
            {
                Merge(own, node, mayOnlyNarrow);
            }
            else if (mayOnlyNarrow && Widens(key.ToLowerInvariant(), Number(own) - Number(node)))
            {
                throw own.Error(
                    Invariant($"'{key}' can only narrow what the description allows, {Number(node)} ({node.Origin}).")
                );
            }
        }
    }

    private static bool Widens(string key, double? rise) =>
        key == "min" ? rise < 0 : key is "max" or "step" && rise > 0;

    private static double? Number(SettingNode node) => node.Value as long? ?? node.Value as double?;

    private SettingNode Read(SettingNode naming)
    {
        string name = ((string)naming.Value).Trim();
        string? shipped = Shipped.FirstOrDefault(each => Spelling.Plain(each) == Spelling.Plain(name));
        if (name.Length == 0 || name.Any(char.IsControl))
        {
            throw naming.Error(
                @"'description' is empty or holds a control character. Write a path as 'folder\file.toml'."
            );
        }

        string origin = shipped is null ? resolve(name) : $"the description {shipped}";
        if (!_texts.TryGetValue(name, out string? text))
        {
            text = _texts[name] = shipped is null ? ReadFile(origin, naming) : ReadShipped(shipped);
        }

        SettingNode described = TomlReader.Parse(text, origin);
        foreach ((string key, SettingNode node) in described.Table!)
        {
            if (!Keys.Contains(key, StringComparer.OrdinalIgnoreCase))
            {
                string advice = Spelling.Nearest(key, Keys) is { } meant
                    ? $"Did you mean '{meant}'?"
                    : $"Choose from: {string.Join(", ", Keys)}. The rest belongs in the bench file.";
                throw node.Error($"a description cannot hold '{Spelling.Printable(key)}'. {advice}");
            }
        }

        return described;
    }

    private static string ReadFile(string path, SettingNode naming) =>
        File.Exists(path)
            ? TextFile.Read(path)
            : throw naming.Error(
                $"there is no description {path}. Name a file, or one of {string.Join(", ", Shipped)}."
            );

    private static string ReadShipped(string name)
    {
        using var reader = new StreamReader(Home.GetManifestResourceStream(ShippedPrefix + name + Extension)!);
        return reader.ReadToEnd();
    }
}

using System.Collections;
using System.Globalization;

namespace LabCkf.Files;

/// <summary>
/// Checks nodes against a settings record and fills it. Nothing unknown, mistyped or out of range gets through.
/// </summary>
/// <remarks>
/// A property may be a number, bool, string or enum; a record (a table); T[] or IReadOnlyList&lt;T&gt; of any of these;
/// or IReadOnlyDictionary&lt;string, T&gt; (a table with free keys). A <c>required</c> property must be given.
/// </remarks>
internal sealed class SettingsBinder(IReadOnlyList<SettingKey> rootKeys)
{
    public static T Bind<T>(SettingNode root) =>
        (T)new SettingsBinder(SettingKey.Of(typeof(T))).BindRecord(root, typeof(T), defaults: null, prefix: "");

    /// <summary>A copy of <paramref name="defaults"/>, with what the nodes give.</summary>
    public static T Bind<T>(SettingNode root, T defaults)
        where T : class =>
        (T)new SettingsBinder(SettingKey.Of(defaults)).BindRecord(root, typeof(T), defaults, prefix: "");

    /// <summary>One table of a file, apart from the rest.</summary>
    /// <param name="path">Its dotted name in a file of <paramref name="rootType"/>, for messages.</param>
    public static object BindTable(SettingNode table, Type type, string path, Type rootType) =>
        new SettingsBinder(SettingKey.Of(rootType)).BindRecord(table, type, defaults: null, prefix: path + ".");

    private object BindRecord(SettingNode node, Type type, object? defaults, string prefix)
    {
        string name = prefix.TrimEnd('.');
        OrderedDictionary<string, SettingNode> table = node.Table
            ?? throw node.Error($"'{name}' must be a table. Write [{name}] with its keys below.");
        object record = defaults is null
            ? Activator.CreateInstance(type, nonPublic: true)!
            : SettingPath.Copy(defaults);
        IReadOnlyList<SettingKey> keys = SettingKey.Of(record);
        foreach ((string typed, SettingNode child) in table)
        {
            SettingKey key = keys.FirstOrDefault(key => key.Name.Equals(typed, StringComparison.OrdinalIgnoreCase))
                ?? throw Unknown(typed, child, keys, prefix);
            string path = prefix + key.Name;
            object value = key.Choices is { } names
                ? Choose(child, names, path)
                : BindValue(child, key.Type, key.Setting, key.GetValue(record), path);
            key.SetValue(record, value);
        }

        if (
            defaults is null
            && keys.FirstOrDefault(key => key.IsRequired && !table.ContainsKey(key.Name)) is { } missing
        )
        {
            string what = missing.TableType is null
                ? $"'{missing.Name}'{Within(prefix)}"
                : $"the table [{prefix}{missing.Name}]";
            throw node.Error($"{what} is missing. Add it: {missing.Setting.Description}");
        }

        return record;
    }

    private object BindValue(SettingNode node, Type type, SettingAttribute setting, object? defaults, string path)
    {
        if (SettingKey.ElementOf(type) is { } element)
        {
            List<SettingNode> items =
                node.Value as List<SettingNode>
                ?? throw node.Error(
                    SettingKey.Of(element).Count > 0
                        ? $"'{path}' is a list of tables. Write [[{path}]] above each."
                        : $"'{path}' must be a list in square brackets, not {Show(node)}."
                );
            var array = Array.CreateInstance(element, items.Count);
            for (int n = 0; n < items.Count; n++)
            {
                array.SetValue(BindValue(items[n], element, setting, defaults: null, path), n);
            }

            return array;
        }

        if (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyDictionary<,>))
        {
            var entries = (IDictionary)
                Activator.CreateInstance(typeof(Dictionary<,>).MakeGenericType(type.GenericTypeArguments))!;
            foreach (
                (string key, SettingNode child) in node.Table
                    ?? throw node.Error($"'{path}' must be a table, not {Show(node)}.")
            )
            {
                entries[key] = BindValue(child, type.GenericTypeArguments[1], setting, defaults: null, $"{path}.{key}");
            }

            return entries;
        }

        return type switch
        {
            _ when node.Value is string text && text.Contains('\0', StringComparison.Ordinal) => throw node.Error(
                $"'{path}' holds a null character. Remove it."
            ),
            _ when type == typeof(string) => node.Value as string
                ?? throw node.Error($"'{path}' must be text in quotes, not {Show(node)}."),
            _ when type == typeof(bool) => node.Value as bool?
                ?? throw node.Error($"'{path}' must be true or false, not {Show(node)}."),
            { IsEnum: true } => BindChoice(node, type, path),
            { IsPrimitive: true } => BindNumber(node, type, setting, path),
            _ => BindRecord(node, type, defaults, path + "."),
        };
    }

    private static Enum BindChoice(SettingNode node, Type type, string path)
    {
        Dictionary<string, Enum> choices = Enum.GetValues(type).Cast<Enum>().ToDictionary(SettingKey.NameOf);
        return choices[Choose(node, [.. choices.Keys], path)];
    }

    private static string Choose(SettingNode node, IReadOnlyList<string> names, string path) =>
        names.FirstOrDefault(name => node.Value is string text && Spelling.Plain(text) == Spelling.Plain(name))
        ?? throw node.Error($"'{path}' cannot be {Show(node)}. Choose from: {string.Join(", ", names)}.");

    private static object BindNumber(SettingNode node, Type type, SettingAttribute setting, string path)
    {
        bool whole = type != typeof(double) && type != typeof(float);
        double value = node.Value is long or ulong or double
            ? Convert.ToDouble(node.Value, CultureInfo.InvariantCulture)
            : double.NaN;
        if (
            double.IsFinite(value)
            && value >= setting.Min
            && value <= setting.Max
            && (!whole || double.IsInteger(value))
        )
        {
            try
            {
                return Convert.ChangeType(node.Value, type, CultureInfo.InvariantCulture);
            }
            catch (OverflowException)
            {
                throw node.Error(
                    $"'{path}' cannot be {Show(node)}. Give a {(value < 0 ? "larger" : "smaller")} number."
                );
            }
        }

        return
            node.Value is string text && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _)
            ? throw node.Error($"'{path}' must be a number, not the text {Show(node)}. Remove the quotes.")
            : throw node.Error(
                $"'{path}' must be a {(whole ? "whole" : "finite")} number{Range(setting)}, not {Show(node)}."
            );
    }

    private static string Range(SettingAttribute setting) =>
        (setting.Min > double.MinValue, setting.Max < double.MaxValue) switch
        {
            (true, true) => string.Create(CultureInfo.InvariantCulture, $" from {setting.Min} to {setting.Max}"),
            (true, false) => string.Create(CultureInfo.InvariantCulture, $" of at least {setting.Min}"),
            (false, true) => string.Create(CultureInfo.InvariantCulture, $" of at most {setting.Max}"),
            _ => "",
        };

    private BadInputException Unknown(string typed, SettingNode node, IReadOnlyList<SettingKey> keys, string prefix)
    {
        (string Path, SettingKey Key)[] elsewhere =
        [
            .. SettingKey.All(rootKeys).Where(other => other.Path != prefix + other.Key.Name),
        ];
        string? here = Spelling.Nearest(typed, keys.Select(key => key.Name));
        string? there = Spelling.Nearest(typed, elsewhere.Select(other => other.Key.Name));
        bool misplaced = string.Equals(there, typed, StringComparison.OrdinalIgnoreCase);
        string Homes() =>
            string.Join(
                " or ",
                elsewhere
                    .Where(other => other.Key.Name == there)
                    .Select(other =>
                        Within(other.Path[..^there!.Length]) is { Length: > 0 } table
                            ? table.TrimStart()
                            : "at the top, above the first [table]"
                    )
            );

        string advice = (here, there) switch
        {
            (null, _) when misplaced => $"It belongs {Homes()}.",
            (_, _) when misplaced => $"Did you mean '{here}'? Otherwise it belongs {Homes()}.",
            (not null, _) => $"Did you mean '{here}'?",
            (_, not null) => $"Did you mean '{there}' {Homes()}?",
            _ => $"Choose from: {string.Join(", ", keys.Select(key => key.Name))}.",
        };
        return node.Error(
            $"unknown {(node.Table is null ? "key" : "table")} '{Spelling.Printable(typed)}'{Within(prefix)}. {advice}"
        );
    }

    private static string Within(string prefix) => prefix.Length == 0 ? "" : $" in [{prefix.TrimEnd('.')}]";

    private static string Show(SettingNode node) =>
        node.Value switch
        {
            string text => $"\"{(text.Length > 60 ? text[..60] + "..." : text)}\"",
            bool flag => flag ? "true" : "false",
            IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
            List<SettingNode> => "a list",
            _ => "a table",
        };
}

using System.Globalization;
using System.Reflection;

namespace LabCkf;

/// <summary>The numbers and switches of a settings record, by dotted key. Ranges are the caller's to check.</summary>
internal static class SettingPath
{
    private static readonly MethodInfo MemberwiseCopy = typeof(object).GetMethod(
        nameof(MemberwiseClone),
        BindingFlags.Instance | BindingFlags.NonPublic
    )!;

    /// <summary>A shallow copy, as <c>with { }</c> makes of a record whose type is known.</summary>
    public static T Copy<T>(T record)
        where T : class => (T)MemberwiseCopy.Invoke(record, null)!;

    /// <summary>Null if there is no such number, or it or its table is unset.</summary>
    public static double? Find(object record, string dottedKey)
    {
        object? value = record;
        foreach (string name in dottedKey.Split('.'))
        {
            value = value is null ? null : KeyOf(value, name)?.GetValue(value);
        }

        return value?.GetType().IsPrimitive == true ? Convert.ToDouble(value, CultureInfo.InvariantCulture) : null;
    }

    /// <summary>A copy with these values.</summary>
    public static T With<T>(T record, IEnumerable<KeyValuePair<string, double>> values)
        where T : class => values.Aggregate(record, (copy, value) => With(copy, value.Key, value.Value));

    /// <summary>A copy of one table, with those of the point's values that belong to it.</summary>
    public static T At<T>(T table, string tableName, OperatingPoint point)
        where T : class
    {
        string prefix = tableName + ".";
        return point
            .Settings.Where(setting => setting.Key.StartsWith(prefix, StringComparison.Ordinal))
            .Aggregate(table, (copy, setting) => With(copy, setting.Key[prefix.Length..], setting.Value));
    }

    /// <summary>A copy with one value changed.</summary>
    public static T With<T>(T record, string dottedKey, double value)
        where T : class
    {
        string[] names = dottedKey.Split('.', 2);
        SettingKey key = KeyOf(record, names[0])
            ?? throw new ArgumentException($"There is no setting '{dottedKey}'.", nameof(dottedKey));
        object changed = names is [_, string rest]
            ? With(key.GetValue(record)!, rest, value)
            : Convert.ChangeType(value, key.Type, CultureInfo.InvariantCulture);
        T copy = Copy(record);
        key.SetValue(copy, changed);
        return copy;
    }

    private static SettingKey? KeyOf(object record, string name) =>
        SettingKey.Of(record).FirstOrDefault(key => key.Name == name);
}

using System.Reflection;

namespace LabCkf.Files;

/// <summary>The real-valued settings of a record, by dotted key. Ranges are the caller's to check.</summary>
internal static class SettingPath
{
    private static readonly MethodInfo ShallowCopy = typeof(object).GetMethod(
        nameof(MemberwiseClone),
        BindingFlags.Instance | BindingFlags.NonPublic
    )!;

    /// <summary>Null if there is no such number, or it or its table is unset.</summary>
    public static double? Find(object record, string dottedKey) =>
        dottedKey
            .Split('.')
            .Aggregate((object?)record, (table, name) =>
                table is null ? null : KeyOf(table, name)?.Property.GetValue(table)
            ) as double?;

    /// <summary>A copy with these values.</summary>
    public static T With<T>(T record, IEnumerable<KeyValuePair<string, double>> values)
        where T : class => values.Aggregate(record, (copy, value) => With(copy, value.Key, value.Value));

    /// <summary>A copy with one value changed.</summary>
    public static T With<T>(T record, string dottedKey, double value)
        where T : class
    {
        string[] names = dottedKey.Split('.', 2);
        PropertyInfo property = KeyOf(record, names[0])?.Property
            ?? throw new ArgumentException($"There is no setting '{dottedKey}'.", nameof(dottedKey));
        var copy = (T)ShallowCopy.Invoke(record, null)!;
        property.SetValue(copy, names is [_, string rest] ? With(property.GetValue(record)!, rest, value) : value);
        return copy;
    }

    private static SettingKey? KeyOf(object record, string name) =>
        SettingKey.Of(record.GetType()).FirstOrDefault(key => key.Name == name);
}

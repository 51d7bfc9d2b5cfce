using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace LabCkf.Files;

/// <summary>One key of a settings record.</summary>
internal sealed record SettingKey(PropertyInfo Property, SettingAttribute Setting)
{
    private static readonly ConcurrentDictionary<Type, SettingKey[]> Known = new();

    public string Name => Setting.Key;

    /// <summary>The property's type without its "?".</summary>
    public Type Type => Nullable.GetUnderlyingType(Property.PropertyType) ?? Property.PropertyType;

    public bool IsRequired => Property.IsDefined(typeof(RequiredMemberAttribute));

    /// <summary>The record behind a table or an array of tables; null for a plain value.</summary>
    public Type? TableType => (ElementOf(Type) ?? Type) is var type && Of(type).Count > 0 ? type : null;

    /// <summary>A record's keys in the order declared, inherited ones first. Empty for any other type.</summary>
    public static IReadOnlyList<SettingKey> Of(Type record) =>
        Known.GetOrAdd(record, type =>
            [
                .. type.GetProperties(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
                    .Where(property => property.IsDefined(typeof(SettingAttribute)))
                    .OrderBy(property => property.DeclaringType == type)
                    .ThenBy(property => property.MetadataToken)
                    .Select(property => new SettingKey(property, property.GetCustomAttribute<SettingAttribute>()!)),
            ]
        );

    /// <summary>Every key at any depth, tables included, with its dotted name.</summary>
    public static IEnumerable<(string Path, SettingKey Key)> All(Type record, string prefix = "") =>
        Of(record)
            .SelectMany(key =>
                (key.TableType is { } table ? All(table, $"{prefix}{key.Name}.") : []).Prepend((prefix + key.Name, key))
            );

    /// <summary>T of T[] or IReadOnlyList&lt;T&gt;.</summary>
    public static Type? ElementOf(Type type) =>
        type.IsArray ? type.GetElementType()
        : type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>)
            ? type.GenericTypeArguments[0]
        : null;

    /// <summary>As users write it: CkfJoint is "ckf-joint".</summary>
    public static string NameOf(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());
}

using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace LabCkf;

/// <summary>One key of a settings record.</summary>
/// <param name="Type">The value's type without its "?".</param>
internal sealed record SettingKey(
    SettingAttribute Setting,
    Type Type,
    Func<object, object?> GetValue,
    Action<object, object?> SetValue
)
{
    private static readonly ConcurrentDictionary<Type, SettingKey[]> Known = new();

    public string Name => Setting.Key;

    public bool IsRequired { get; init; }

    /// <summary>The names to choose from, for a string that is no free text.</summary>
    public IReadOnlyList<string>? Choices { get; init; }

    /// <summary>The record behind a table or an array of tables; null for a plain value.</summary>
    public Type? TableType => (ElementOf(Type) ?? Type) is var type && Of(type).Count > 0 ? type : null;

    /// <summary>A record's keys in the order declared, inherited ones first. Empty for any other type.</summary>
    public static IReadOnlyList<SettingKey> Of(Type record) => Known.GetOrAdd(record, Declared);

    /// <summary>The same, and then any that were registered at run time.</summary>
    public static IReadOnlyList<SettingKey> Of(object record) =>
        record is IOpenSettings open ? [.. Of(record.GetType()), .. open.RegisteredKeys] : Of(record.GetType());

    /// <summary>Every key at any depth, tables included, with its dotted name.</summary>
    public static IEnumerable<(string Path, SettingKey Key)> All(IEnumerable<SettingKey> keys, string prefix = "")
    {
        foreach (SettingKey key in keys)
        {
            yield return (prefix + key.Name, key);
            foreach (
                (string, SettingKey) inner in All(key.TableType is { } table ? Of(table) : [], $"{prefix}{key.Name}.")
            )
            {
                yield return inner;
            }
        }
    }

    /// <summary>T of T[] or IReadOnlyList&lt;T&gt;.</summary>
    public static Type? ElementOf(Type type) =>
        type.IsArray ? type.GetElementType()
        : type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>)
            ? type.GenericTypeArguments[0]
        : null;

    /// <summary>As users write it: CkfJoint is "ckf-joint".</summary>
    public static string NameOf(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    private static SettingKey[] Declared(Type record) =>
        [
            .. from property in record.GetProperties(
                BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic
            )
            let setting = property.GetCustomAttribute<SettingAttribute>()
            where setting is not null
            orderby property.DeclaringType == record, property.MetadataToken
            let type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType
            select new SettingKey(setting, type, property.GetValue, property.SetValue)
            {
                IsRequired = property.IsDefined(typeof(RequiredMemberAttribute)),
            },
        ];
}

/// <summary>
/// A settings record that has keys beyond its properties, such as the table of each registered channel.
/// </summary>
internal interface IOpenSettings
{
    IEnumerable<SettingKey> RegisteredKeys { get; }
}

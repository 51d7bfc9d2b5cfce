using System.Collections;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace LabCkf.Files;

/// <summary>Settings records as JSON, under the same keys and checks as in TOML. Null stands for "automatic".</summary>
internal static class SettingsJson
{
    public static JsonObject ToJson(object record) =>
        new(SettingKey.Of(record).Select(key => KeyValuePair.Create(key.Name, Write(key.GetValue(record)))));

    /// <param name="fileName">For error messages.</param>
    public static T FromJson<T>(JsonNode json, string fileName) => SettingsBinder.Bind<T>(ToNode(json, fileName));

    public static SettingNode ToNode(JsonNode json, string fileName)
    {
        if (json is JsonObject members)
        {
            var table = SettingNode.NewTable(fileName);
            foreach ((string key, JsonNode? value) in members.Where(member => member.Value is not null))
            {
                table.Table![key] = ToNode(value!, fileName);
            }

            return table;
        }

        return new SettingNode(
            json.GetValueKind() switch
            {
                JsonValueKind.Array => json.AsArray()
                    .OfType<JsonNode>()
                    .Select(item => ToNode(item, fileName))
                    .ToList(),
                JsonValueKind.String => json.GetValue<string>(),
                JsonValueKind.Number => ParseNumber(json.ToJsonString())!,
                _ => json.GetValue<bool>(),
            },
            fileName
        );
    }

    /// <summary>
    /// A long, ulong or double, so that a 64-bit seed keeps every digit. Null if the text is no number.
    /// </summary>
    public static object? ParseNumber(string text) =>
        long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long whole) ? whole
        : ulong.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out ulong large) ? large
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double real) ? (object)real
        : null;

    private static JsonNode? Write(object? value) =>
        value switch
        {
            null => null,
            string text => text,
            bool flag => flag,
            Enum choice => SettingKey.NameOf(choice),
            ulong large => large,
            float real => real,
            double real => real,
            IConvertible whole => whole.ToInt64(CultureInfo.InvariantCulture),
            IDictionary entries => new JsonObject(
                entries.Keys.Cast<string>().Select(key => KeyValuePair.Create(key, Write(entries[key])))
            ),
            IEnumerable items => new JsonArray([.. items.Cast<object>().Select(Write)]),
            _ => ToJson(value),
        };
}

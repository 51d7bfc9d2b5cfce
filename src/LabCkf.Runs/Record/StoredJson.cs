using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace LabCkf.Runs;

/// <summary>Reads and writes the JSON of a run.</summary>
internal static class StoredJson
{
    private static readonly JsonSerializerOptions Nested = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        IgnoreReadOnlyProperties = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters =
        {
            new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false),
            new UtcMilliseconds(),
            new TunedJson(),
        },
    };

    public static JsonSerializerOptions Options { get; } = new(Nested) { Converters = { new FlatFigures(Nested) } };

    public static JsonObject ToJson(this StoredRecord record) =>
        JsonSerializer.SerializeToNode(record, record.GetType(), Options)!.AsObject();

    public static double UnixSeconds(this DateTimeOffset? time) => time?.ToUnixTimeMilliseconds() / 1e3 ?? 0;

    public static JsonObject ToJson(this OperatingPoint tuned) =>
        JsonSerializer.SerializeToNode(tuned, Options)!.AsObject();

    /// <summary>The serialiser's own messages name our types, which mean nothing to a user.</summary>
    public static string Describe(JsonException error) =>
        error.Path switch
        {
            null => error.Message.TrimEnd('.'),
            "$" => "a value is missing or wrong",
            var path => "a value is missing or wrong in "
                + $"'{path.TrimStart('$', '.').Replace("figures.", "", StringComparison.Ordinal)}'",
        };

    /// <summary>JsonNode decodes lazily, so damage would otherwise surface wherever a value is first used.</summary>
    /// <exception cref="JsonException">
    /// It is not one object with distinct keys, whole characters and finite numbers.
    /// </exception>
    public static JsonObject Parse(string text)
    {
        byte[] utf8 = Encoding.UTF8.GetBytes(text);
        for (var reader = new Utf8JsonReader(utf8); reader.Read(); )
        {
            if (
                reader.TokenType == JsonTokenType.Number
                    ? !(reader.TryGetDouble(out double number) && double.IsFinite(number))
                    : reader.ValueIsEscaped && !IsText(ref reader)
            )
            {
                throw new JsonException($"the value at byte {reader.TokenStartIndex} is out of range");
            }
        }

        return JsonNode.Parse(utf8, documentOptions: new JsonDocumentOptions { AllowDuplicateProperties = false })
                as JsonObject
            ?? throw new JsonException("it is no object");
    }

    private static bool IsText(ref Utf8JsonReader reader)
    {
        try
        {
            return reader.GetString() is not null;
        }
        catch (InvalidOperationException)
        {
            return false;
        }
    }

    private sealed class UtcMilliseconds : JsonConverter<DateTimeOffset>
    {
        public override DateTimeOffset Read(
            ref Utf8JsonReader reader,
            Type typeToConvert,
            JsonSerializerOptions options
        ) => reader.GetDateTimeOffset();

        public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
            writer.WriteStringValue(
                value.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture)
            );
    }
}

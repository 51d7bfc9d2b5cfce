using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>Parses JSON that we stored. JsonNode decodes lazily, so damage would otherwise surface wherever a value is first used.</summary>
internal static class StoredJson
{
    /// <exception cref="JsonException">It is not one object with distinct keys, whole characters and finite numbers.</exception>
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
}

using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace LabCkf.Wiring;

/// <summary>Reads a whole number in any spelling, since MATLAB writes 1048576 as 1.048576E+6.</summary>
internal sealed class WholeNumberConverter<T> : JsonConverter<T>
    where T : IBinaryInteger<T>
{
    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        double number = reader.GetDouble();
        T whole = T.CreateSaturating(number);
        return double.CreateChecked(whole) == number ? whole : throw new JsonException();
    }

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
        writer.WriteNumberValue(long.CreateChecked(value));
}

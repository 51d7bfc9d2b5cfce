using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace LabCkf.Runs;

/// <summary>Tuned values as they stand in run.json, in events and in --json.</summary>
internal sealed class TunedJson : JsonConverter<OperatingPoint>
{
    private const string PredistortionKey = "predistortion";

    public override OperatingPoint Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        JsonObject members = JsonNode.Parse(ref reader) as JsonObject ?? throw Damaged();
        members.Remove(PredistortionKey, out JsonNode? shape);
        return new OperatingPoint(
            members.ToDictionary(member => member.Key, member => Number(member.Value)),
            shape is null ? null : ReadPredistortion(shape as JsonObject ?? throw Damaged())
        );
    }

    public override void Write(Utf8JsonWriter writer, OperatingPoint value, JsonSerializerOptions options)
    {
        Dictionary<string, object> members = value.Settings.ToDictionary(each => each.Key, each => (object)each.Value);
        if (value.Predistortion is { } shape)
        {
            members[PredistortionKey] = new { shape.Curve, shape.Fir };
        }

        JsonSerializer.Serialize(writer, members, options);
    }

    private static Predistortion ReadPredistortion(JsonObject shape)
    {
        double[] curve = Coefficients(shape["curve"], Predistortion.MostCurveTerms + 1);
        double[] fir = Coefficients(shape["fir"], Predistortion.MostFirTaps);
        return fir.Length % 2 == 1 ? new Predistortion(curve, fir) : throw Damaged();
    }

    private static double[] Coefficients(JsonNode? node, int most)
    {
        double[] numbers = [.. (node as JsonArray ?? []).Select(Number)];
        bool isCountFair = numbers.Length > 0 && numbers.Length <= most;
        return isCountFair && numbers.Max(Math.Abs) is > 1e-3 and < 1e3 ? numbers : throw Damaged();
    }

    private static double Number(JsonNode? node) =>
        node is JsonValue value && value.TryGetValue(out double number) ? number : throw Damaged();

    private static BadInputException Damaged() =>
        new($"The \"tuned\" values in {RunFolder.ManifestName} are damaged. Restore it from a copy, or undo any edit.");
}

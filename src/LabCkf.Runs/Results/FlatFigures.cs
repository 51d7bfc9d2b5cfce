using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace LabCkf.Runs;

/// <summary>In JSON, a score's <see cref="ScoreResult.Figures"/> stand directly among its other keys.</summary>
/// <remarks>A twin's results stand one level down, so that no script can take them for measured ones.</remarks>
internal sealed class FlatFigures(JsonSerializerOptions nested) : JsonConverter<TestResults>
{
    private const string FiguresKey = "figures";

    private static readonly string[] KeysOfAnyTest = ["name", "test"];

    public override TestResults Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        JsonObject json = JsonNode.Parse(ref reader) as JsonObject ?? throw new JsonException();
        if (json.Remove(TwinBasis.Key, out JsonNode? foretold))
        {
            json.With(
                foretold is JsonObject members && members["twin"] is JsonObject ? members : throw new JsonException()
            );
        }

        MetricLabel?[] added = json["added_metrics"].Deserialize<MetricLabel?[]>(nested) ?? [];
        string[] keys =
        [
            .. from slips in SlipHandling.All
            from metric in MetricLabel.Standard.Concat(added)
            select (metric ?? throw new JsonException()).Key + slips.Suffix,
        ];
        foreach (JsonObject score in Scores(json))
        {
            Gather(score, keys);
        }

        return json.Deserialize<TestResults>(nested)!;
    }

    public override void Write(Utf8JsonWriter writer, TestResults value, JsonSerializerOptions options)
    {
        JsonObject json = JsonSerializer.SerializeToNode(value, nested)!.AsObject();
        foreach (JsonObject score in Scores(json))
        {
            int place = score.IndexOf(FiguresKey);
            score.Remove(FiguresKey, out JsonNode? figures);
            foreach ((string key, JsonNode? figure) in figures!.AsObject())
            {
                score.Insert(place++, key, figure!.DeepClone());
            }
        }

        (value.IsForetold ? SetApart(json) : json).WriteTo(writer);
    }

    private static JsonObject SetApart(JsonObject results)
    {
        JsonObject outer = [];
        foreach (string key in KeysOfAnyTest)
        {
            results.Remove(key, out JsonNode? value);
            outer[key] = value;
        }

        outer[TwinBasis.Key] = results;
        return outer;
    }

    private static IEnumerable<JsonObject> Scores(JsonObject results)
    {
        IEnumerable<JsonNode?> baselines = (results["baselines"] as JsonObject ?? []).Select(member => member.Value);
        return baselines
            .Select(baseline => baseline as JsonObject ?? throw new JsonException("a baseline is no object"))
            .Concat(new[] { results, results["rival"] }.OfType<JsonObject>())
            .SelectMany(WithPolarisations);
    }

    private static IEnumerable<JsonObject> WithPolarisations(JsonObject score) =>
        (score[PolarisationResults.Key] as JsonObject ?? [])
            .Where(member => member.Key is "x" or "y")
            .Select(member => member.Value as JsonObject ?? throw new JsonException("a polarisation is no object"))
            .Prepend(score);

    private static void Gather(JsonObject score, string[] keys)
    {
        JsonObject figures = [];
        foreach (string key in keys)
        {
            if (score.Remove(key, out JsonNode? figure) && figure is not null)
            {
                figures[key] = figure;
            }
        }

        bool hasMi = figures[StandardMetrics.Mi.Key] is JsonObject mi && mi["max"] is not null && mi["p25"] is not null;
        score[FiguresKey] = hasMi ? figures : throw new JsonException("a value is missing");
    }
}

using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>Tuned values as they stand in run.json, in events and in --json.</summary>
internal static class TunedRecord
{
    public const string Key = "tuned";
    private const string PredistortionKey = "predistortion";

    /// <summary>An object to merge into another. Null if nothing is tuned.</summary>
    public static JsonObject? Member(OperatingPoint? values)
    {
        if (values is null or { IsEmpty: true })
        {
            return null;
        }

        static JsonArray Numbers(IEnumerable<double> numbers) => [.. numbers.Select(number => (JsonNode)number)];
        var json = new JsonObject(
            values.Settings.Select(setting => KeyValuePair.Create(setting.Key, (JsonNode?)setting.Value))
        );
        if (values.Predistortion is { } predistortion)
        {
            json[PredistortionKey] = new JsonObject
            {
                ["curve"] = Numbers(predistortion.Curve),
                ["fir"] = Numbers(predistortion.Fir),
            };
        }

        return new JsonObject { [Key] = json };
    }

    /// <summary>The values that go with the run's constellation.csv. Null if nothing was tuned.</summary>
    public static OperatingPoint? Of(RunManifest manifest) => Read(manifest.Json[Key]);

    /// <summary>Says at which values each row of the results was scored.</summary>
    public static IEnumerable<string> Notes(JsonObject results) =>
        (results["baselines"]?.AsObject() ?? [])
            .Select(baseline => (Name: baseline.Key.ToUpperInvariant(), Values: Read(baseline.Value![Key])))
            .Prepend((Name: (string)results["name"]!, Values: Read(results[Key])))
            .Where(row => row.Values is not null)
            .Select(row => $"{row.Name} was scored at {row.Values!.Describe()}.");

    private static OperatingPoint? Read(JsonNode? json)
    {
        static double Number(JsonNode? node) =>
            node is JsonValue value && value.TryGetValue(out double number) && double.IsFinite(number)
                ? number
                : throw Damaged();
        static double[] Numbers(JsonNode? node, int most) =>
            node is JsonArray { Count: > 0 } list
            && list.Count <= most
            && list.Select(Number).ToArray() is var numbers
            && numbers.Max(Math.Abs) is > 1e-3 and < 1e3
                ? numbers
                : throw Damaged();
        if (json is not JsonObject members)
        {
            return json is null ? null : throw Damaged();
        }

        Predistortion? predistortion = members[PredistortionKey] switch
        {
            null => null,
            JsonObject shape when Numbers(shape["fir"], Predistortion.MostFirTaps) is var fir && fir.Length % 2 == 1 =>
                new(Numbers(shape["curve"], Predistortion.MostCurveTerms + 1), fir),
            _ => throw Damaged(),
        };
        return new OperatingPoint(
            members
                .Where(member => member.Key != PredistortionKey)
                .ToDictionary(member => member.Key, member => Number(member.Value)),
            predistortion
        );
    }

    private static BadInputException Damaged() =>
        new($"The \"{Key}\" values in {RunFolder.ManifestName} are damaged. Restore it from a copy, or undo any edit.");
}

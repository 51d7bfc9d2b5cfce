using System.Text.Json;
using System.Text.Json.Serialization;

namespace LabCkf.Files;

internal enum BenchOutput
{
    Laser,
    Shutter,
    Awg,
}

internal enum BenchPhase
{
    InUse,
    Safe,
    Unsafe,
}

/// <summary>Who last answered for a bench.</summary>
internal enum BenchKeeper
{
    Run,
    Guardian,
    LaterCommand,
}

/// <summary>outputs.json in a run's folder: what is on. The bench writes it, and the monitor reads it.</summary>
/// <param name="BenchFile">Null for virtual instruments that end with the run.</param>
/// <param name="On">Each output that the bench has. True is on or open, and null is not known.</param>
/// <param name="Problem">Why the safe state was not reached.</param>
internal sealed record BenchOutputs(
    DateTimeOffset Time,
    string? BenchFile,
    BenchPhase Phase,
    BenchKeeper By,
    IReadOnlyDictionary<BenchOutput, bool?> On,
    string? Problem = null
)
{
    public const string FileName = "outputs.json";
    private const int MostBytes = 1 << 16;

    /// <summary>The same for other instruments' switches, by a key such as "edfa.pump". Null for none.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, bool?>? Switches { get; init; }

    /// <summary>Null if the file is missing or is something else.</summary>
    public static BenchOutputs? TryLoad(string path)
    {
        try
        {
            return JsonSerializer.Deserialize(TextFile.Read(path, MostBytes), BenchOutputsJson.Default.BenchOutputs);
        }
        catch (Exception error) when (error is BadInputException or JsonException)
        {
            return null;
        }
    }

    /// <summary>A failure to write never stops a run, nor its way to the safe state.</summary>
    public void TrySave(string path)
    {
        try
        {
            AtomicFile.WriteText(path, JsonSerializer.Serialize(this, BenchOutputsJson.Default.BenchOutputs) + "\n");
        }
        catch (StorageException)
        {
            // The run meets the same fault at its next checkpoint.
        }
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(BenchOutputs))]
internal sealed partial class BenchOutputsJson : JsonSerializerContext;

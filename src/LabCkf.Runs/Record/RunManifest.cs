using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using LabCkf.Files;

namespace LabCkf.Runs;

internal enum RunStatus
{
    /// <summary>Or killed: a process that is killed cannot say so.</summary>
    Running,
    Interrupted,
    Failed,
    Completed,
}

internal sealed record RunOutcome(
    RunStatus Status,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Message = null,
    DateTimeOffset? Time = null
) : StoredRecord;

/// <param name="Setup">The instruments' identities, the bench file and what was read back.</param>
internal sealed record EquipmentEntry(DateTimeOffset? Since = null, JsonObject? Setup = null) : StoredRecord;

/// <summary>run.json.</summary>
internal sealed record RunManifest : StoredRecord
{
    public const int NewestFormat = 1;
    private const int MaxBytes = 16 << 20;

    public int FormatVersion { get; init; } = NewestFormat;

    public string? ProductVersion { get; init; }

    /// <summary>"train", "evaluate" or "track".</summary>
    public string? Command { get; init; }

    /// <summary>The channel and the method in a few words.</summary>
    public string Description { get; init; } = "";

    /// <summary>Set when the run gets its folder.</summary>
    public DateTimeOffset? Created { get; set; }

    /// <summary>A copy of the one in <see cref="Settings"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public JsonNode? Seed { get; init; }

    public required RunOutcome Outcome
    {
        get;
        set => field = InPlaceOf(field, value)!;
    }

    /// <summary>A tree, since the catalog decides its keys.</summary>
    public required JsonObject Settings { get; set; }

    /// <summary>Each set-up that the run has met, oldest first.</summary>
    public required List<EquipmentEntry> Equipment { get; init; }

    /// <summary>Each <see cref="ProjectPath"/> as seen from the run, by its dotted key.</summary>
    public Dictionary<string, string>? RelativePaths { get; set; }

    /// <summary>The name of the user's function at each seam that has one. A resume must be given them again.</summary>
    public Dictionary<string, string>? Functions { get; init; }

    public TrainingSummary? Training
    {
        get;
        set => field = InPlaceOf(field, value);
    }

    public TrackingSummary? Tracking
    {
        get;
        set => field = InPlaceOf(field, value);
    }

    /// <summary>The values that go with the run's constellation.csv. Null if nothing was tuned.</summary>
    public OperatingPoint? Tuned { get; set; }

    public TestResults? Results { get; set; }

    /// <summary>The plan and the points so far of evaluate --attenuations.</summary>
    public JsonObject? AttenuationSweep { get; set; }

    public bool IsTraining => Command == "train";

    public bool IsTracking => Command == TrackingRecord.Command;

    /// <summary>The run's only channel is a twin of captures.</summary>
    public bool IsForetold => Settings["twin"] is not null;

    public bool IsCompleted => Outcome.Status == RunStatus.Completed;

    /// <summary>As of the last checkpoint.</summary>
    public WorkSummary? Work => (WorkSummary?)Training ?? Tracking;

    public static RunManifest New(string command, string description, JsonObject settings) =>
        new()
        {
            ProductVersion = RunFormat.ProductVersion,
            Command = command,
            Description = description,
            Seed = settings["seed"]?.DeepClone(),
            Outcome = new RunOutcome(RunStatus.Running),
            Settings = settings,
            Equipment = [],
        };

    /// <summary>Lets a user name a run by its run.json too.</summary>
    public static string FolderOf(string path) =>
        Path.GetFileName(path) == RunFolder.ManifestName && File.Exists(path)
            ? Path.GetDirectoryName(Path.GetFullPath(path))!
            : path;

    public static bool IsIn(string folder) => File.Exists(Path.Combine(folder, RunFolder.ManifestName));

    /// <summary>Reads a run's manifest without taking the run.</summary>
    public static RunManifest Read(string folder)
    {
        string path = Path.Combine(folder, RunFolder.ManifestName);
        if (!File.Exists(path))
        {
            throw new BadInputException(
                $"There is no run in '{folder}'. "
                    + $"Name a folder that holds {RunFolder.ManifestName}, or start one with labckf train."
            );
        }

        try
        {
            // The version comes first, since a later format may hold anything.
            JsonObject json = StoredJson.Parse(TextFile.Read(path, MaxBytes));
            long version = json["format_version"].Deserialize<long?>()
                ?? throw new JsonException("it has no format_version");
            RunFormat.RequireReadable(version, NewestFormat, path);
            RunManifest manifest = json.Deserialize<RunManifest>(StoredJson.Options)!;
            return manifest.Equipment.Contains(null!) ? throw new JsonException("equipment is missing") : manifest;
        }
        catch (JsonException error)
        {
            throw new BadInputException(
                $"{path} is damaged ({StoredJson.Describe(error)}). Restore it from a copy, or undo any edit.",
                error
            );
        }
    }

    private static T? InPlaceOf<T>(T? old, T? value)
        where T : StoredRecord
    {
        value?.UnknownKeys ??= old?.UnknownKeys;
        return value;
    }
}

using System.Text.Json;
using System.Text.Json.Nodes;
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

/// <summary>run.json. Kept as JSON, so that keys added by a later release of the same format survive a rewrite.</summary>
internal sealed class RunManifest(JsonObject json)
{
    public const int FormatVersion = 1;
    private const int MaxBytes = 16 << 20;

    public JsonObject Json => json;

    public bool IsTraining => (string?)json["command"] == "train";

    public bool IsTracking => (string?)json["command"] == TrackingRecord.Command;

    public bool IsCompleted => (string?)json["outcome"]?["status"] == SettingKey.NameOf(RunStatus.Completed);

    /// <summary>The plan and the points so far of evaluate --attenuations.</summary>
    public JsonObject? AttenuationSweep
    {
        get => json["attenuation_sweep"] as JsonObject;
        set => json["attenuation_sweep"] = value;
    }

    /// <summary>The channel and the method in a few words.</summary>
    public string Description => (string?)json["description"] ?? "";

    public JsonObject Settings => json["settings"]!.AsObject();

    public JsonObject? Training
    {
        get => json["training"] as JsonObject;
        set => json["training"] = value;
    }

    public JsonObject? Results
    {
        get => json["results"] as JsonObject;
        set => json["results"] = value;
    }

    /// <param name="command">"train" or "evaluate".</param>
    public static RunManifest New(string command, string description, JsonObject settings) =>
        new(
            new JsonObject
            {
                ["format_version"] = FormatVersion,
                ["product_version"] = RunFormat.ProductVersion,
                ["command"] = command,
                ["description"] = description,
                ["created"] = RunFormat.Now,
                ["seed"] = settings["seed"]?.DeepClone(),
                ["outcome"] = null,
                ["settings"] = settings,
                ["equipment"] = new JsonArray(),
            }
        );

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
                $"There is no run in '{folder}'. Name a folder that holds {RunFolder.ManifestName}, or start one with labckf train."
            );
        }

        try
        {
            JsonObject json = StoredJson.Parse(TextFile.Read(path, MaxBytes));
            RunFormat.RequireReadable(
                (long?)json["format_version"] ?? throw new JsonException("it has no format_version"),
                FormatVersion,
                path
            );
            return
                json["settings"] is JsonObject
                && json["outcome"] is JsonObject
                && json["equipment"] is JsonArray equipment
                && equipment.All(entry => entry is JsonObject)
                ? new RunManifest(json).Rehearsed()
                : throw new JsonException("its settings, outcome or equipment are missing");
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or InvalidOperationException
                        or FormatException
                        or NullReferenceException
                        or ArgumentNullException
            )
        {
            string how = error is NullReferenceException or ArgumentNullException
                ? "a value is missing"
                : error.Message.TrimEnd('.');
            throw new BadInputException($"{path} is damaged ({how}). Restore it from a copy, or undo any edit.", error);
        }
    }

    /// <summary>Its readers take each key as it was written. Putting it into words once finds damage here, and not after hours of training.</summary>
    private RunManifest Rehearsed()
    {
        _ = (IsTraining, IsCompleted, Description);
        _ = Results is { } results ? new ResultsTable(results).Notes.ToArray() : null;
        _ = Training is { } training ? ResultsTable.Describe(training) : null;
        _ = json[TrackingRecord.SummaryKey] is { } tracking
            ? ((int?)tracking["promotion"], TrackingAccount.Describe(tracking.AsObject()).ToArray())
            : default;
        return this;
    }
}

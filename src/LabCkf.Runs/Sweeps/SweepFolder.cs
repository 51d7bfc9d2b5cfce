using System.Text.Json;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>A sweep's folder: its plan, a run folder for each cell, and what is collected from them.</summary>
internal sealed class SweepFolder(string root)
{
    public const string PlanName = "sweep.json";
    public const string TableName = "results";
    private const int MaxBytes = 256 << 20;

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public string Root { get; } = Path.TrimEndingDirectorySeparator(Path.GetFullPath(root));

    public string this[string name] => Path.Combine(Root, name);

    /// <summary>From the sweep's folder, with the slash that every system reads.</summary>
    public static string RelativeRun(string cell) => $"cells/{cell}";

    public static void WriteJson<T>(string path, T value) =>
        AtomicFile.Write(path, stream => JsonSerializer.Serialize(stream, value, Json));

    public static T ReadJson<T>(string path)
    {
        try
        {
            using var document = JsonDocument.Parse(TextFile.Read(path, MaxBytes));
            RunFormat.RequireReadable(
                document.RootElement.GetProperty("format_version").GetInt64(),
                SweepPlan.Format,
                path
            );
            return document.Deserialize<T>(Json)!;
        }
        catch (Exception error)
            when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new BadInputException(
                $"{path} is damaged. Remove it and start the sweep again; finished cells are kept.",
                error
            );
        }
    }

    public string RunOf(string cell) => Path.Combine(Root, "cells", cell);

    /// <summary>The experiment file that the cell was started from.</summary>
    public string ExperimentOf(string cell) => RunOf(cell) + ".toml";

    /// <summary>
    /// Why the cell's last attempt failed. It lies beside the run, since a refused run leaves no folder.
    /// </summary>
    public string ErrorOf(string cell) => RunOf(cell) + ".error";

    public SweepPlan ReadPlan() =>
        File.Exists(this[PlanName])
            ? ReadJson<SweepPlan>(this[PlanName])
            : throw new BadInputException(
                $"There is no sweep in '{Root}'. Name the folder that labckf sweep or reproduce wrote, which "
                    + $"holds {PlanName}."
            );

    /// <summary>Keeps other sweeps out until the result is disposed.</summary>
    public IDisposable Claim()
    {
        try
        {
            Directory.CreateDirectory(this["cells"]);
            return RunFolder.TryLock(Root)
                ?? throw new BadInputException($"{Root} is in use by another labckf. Wait for it to end, or stop it.");
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            throw new BadInputException(
                $"Cannot use '{Root}' as a sweep's folder: {error.Message.TrimEnd('.')}. "
                    + "Choose a folder that you can write to.",
                error
            );
        }
    }

    public void RequireOwnedBy(SweepPlan plan)
    {
        if (!File.Exists(this[PlanName]))
        {
            string[] written =
            [
                RunFolder.ReportName,
                .. plan.Tables.Keys.SelectMany(name => new[] { $"{name}.csv", $"{name}.svg", $"{name}.png" }),
            ];
            if (
                !Directory.Exists(this["cells"])
                && written.Append(RunFolder.ManifestName).FirstOrDefault(name => Path.Exists(this[name])) is { } foreign
            )
            {
                throw new BadInputException($"{Root} holds a {foreign} that no sweep made. Choose another --out.");
            }

            return;
        }

        // Two files may say the same and mean different benches or programs, since their paths are relative.
        SweepPlan held = ReadPlan();
        bool moved = !File.Exists(held.File) && held.File?.Split('/', '\\')[^1] == Path.GetFileName(plan.File);
        if (held.File != plan.File && held.RelativeFile != Relative(plan.File) && !moved)
        {
            throw new BadInputException(
                $"{Root} holds the results of {held.File ?? "labckf reproduce"}. Choose another --out."
            );
        }
    }

    /// <summary>Removes a folder that this process made, if nothing was run or submitted in it.</summary>
    public void DiscardIfUnused()
    {
        if (
            Directory.Exists(Root)
            && Directory
                .GetFiles(Root, "*", SearchOption.AllDirectories)
                .All(path => path == this[PlanName] || path == this[".lock"])
        )
        {
            Directory.Delete(Root, recursive: true);
        }
    }

    public void SavePlan(SweepPlan plan) => WriteJson(this[PlanName], plan with { RelativeFile = Relative(plan.File) });

    public CellStatus StatusOf(SweepCell cell)
    {
        try
        {
            RunManifest? manifest = ManifestOf(cell.Name);
            return manifest is { IsCompleted: true, Results: not null } && !IsOutdated(cell, manifest)
                    ? new CellStatus(CellState.Completed, manifest)
                : File.Exists(ErrorOf(cell.Name))
                    ? new CellStatus(CellState.Failed, Error: TextFile.Read(ErrorOf(cell.Name)).Trim())
                : new CellStatus(manifest is null ? CellState.NotStarted : CellState.Unfinished);
        }
        catch (BadInputException damaged)
        {
            return new CellStatus(CellState.Failed, Error: damaged.Message);
        }
    }

    /// <summary>Whether a cell was trained on a bench by a release that had no twin.</summary>
    public bool BeganWithoutTwins() =>
        Directory.EnumerateDirectories(this["cells"]).Any(run => BeganWithoutTwin(Path.GetFileName(run)));

    private bool BeganWithoutTwin(string cell)
    {
        try
        {
            return ManifestOf(cell) is { IsTraining: true, Settings: var settings }
                && settings["bench"] is not null
                && settings["replay"] is null;
        }
        catch (BadInputException)
        {
            // The damage is reported as that cell's own failure.
            return false;
        }
    }

    private RunManifest? ManifestOf(string cell) =>
        File.Exists(Path.Combine(RunOf(cell), RunFolder.ManifestName)) ? RunManifest.Read(RunOf(cell)) : null;

    // A training that was removed to be done again gives another constellation on a bench, so its tests no longer
    // belong to it.
    private bool IsOutdated(SweepCell cell, RunManifest test) =>
        cell.Source is not null && (ManifestOf(cell.Source) is not { } source || source.Created > test.Created);

    private string? Relative(string? file) => file is null ? null : Path.GetRelativePath(Root, file).Replace('\\', '/');
}

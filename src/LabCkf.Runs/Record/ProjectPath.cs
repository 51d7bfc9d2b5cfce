using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>A path among the settings. It is also stored as seen from the run, to survive a move.</summary>
/// <param name="Table">The table of settings that holds it. Null for the top one.</param>
/// <param name="Option">Names it anew in labckf resume.</param>
internal sealed record ProjectPath(string? Table, string Key, string Subject, string Option)
{
    public static ProjectPath BenchFile { get; } = new(null, "bench", "bench file", "--bench");

    public static ProjectPath ProgramFolder { get; } =
        new("external", "directory", "external program's folder", "--experiment");

    public static IReadOnlyList<ProjectPath> All { get; } = [BenchFile, ProgramFolder];

    private string DottedKey => Table is null ? Key : $"{Table}.{Key}";

    /// <summary>Null where the run has no such path.</summary>
    public string? In(JsonObject settings) =>
        Home(settings)?[Key] is JsonValue value && value.TryGetValue(out string? path) && IsFull(path) ? path : null;

    public void Remember(RunManifest manifest, string runFolder)
    {
        if (In(manifest.Settings) is { } path)
        {
            string relative = Path.GetRelativePath(runFolder, path).Replace(Path.DirectorySeparatorChar, '/');
            (manifest.RelativePaths ??= [])[DottedKey] = relative;
        }
    }

    /// <summary>If nothing is at the path in the settings, puts there the one that moved with the run.</summary>
    /// <returns>A note for the user, if there was a choice or a change.</returns>
    /// <exception cref="BadInputException">It is in neither place.</exception>
    public string? Find(JsonObject settings, RunManifest manifest, string runFolder)
    {
        if (In(settings) is not { } stored)
        {
            return null;
        }

        string? relative = manifest.RelativePaths?.GetValueOrDefault(DottedKey);
        string? moved =
            Path.Exists(Path.Combine(runFolder, relative ?? "")) && relative is not null
                ? Path.GetFullPath(Path.Combine(runFolder, relative))
                : null;
        if (Path.Exists(stored))
        {
            // In a copy of a project, the user may well be editing the other one.
            return moved is null || Path.GetRelativePath(stored, moved) == "."
                ? null
                : $"The {Subject} is still {stored}, and not {moved}. To change that, give {Option}.";
        }

        Home(settings)![Key] = moved
            ?? throw new BadInputException(
                $"The run's {Subject}, {stored}, is gone. "
                    + $"Say where it is: labckf resume {RunFolder.Quote(runFolder)} {Option} FILE"
            );
        return $"The project has moved, so the {Subject} is {moved}.";
    }

    // The run may have begun on another system, so both kinds of full path count.
    private static bool IsFull(string path) => path is ['/' or '\\', ..] or [_, ':', '\\' or '/', ..];

    private JsonObject? Home(JsonObject settings) => Table is null ? settings : settings[Table] as JsonObject;
}

using System.IO.Enumeration;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>From the paths that the user gave to the folders of distinct runs, and short names for them.</summary>
internal static class RunPaths
{
    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    private static readonly StringComparer Comparer = OperatingSystem.IsLinux()
        ? StringComparer.Ordinal
        : StringComparer.OrdinalIgnoreCase;

    /// <returns>Full paths, in the order given.</returns>
    /// <exception cref="BadInputException">A path names no run.</exception>
    public static string[] Find(IEnumerable<string> given, LabContext context)
    {
        List<string> folders = [];
        foreach (string folder in given.SelectMany(path => RunsAt(path, context)))
        {
            string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
            if (folders.Any(other => Comparer.Equals(Resolved(other), Resolved(full))))
            {
                context.Note($"{folder} is named twice, and is shown once.");
            }
            else
            {
                folders.Add(full);
            }
        }

        return [.. folders];
    }

    /// <summary>The folder's own name, after as many of its parents as tell it from the others.</summary>
    public static string NameOf(string folder, IReadOnlyList<string> all)
    {
        static string Tail(string path, int parts) => string.Join('/', path.Split(Separators).TakeLast(parts));
        return Enumerable
            .Range(1, folder.Split(Separators).Length)
            .Where(parts => all.Count(other => Tail(other, parts) == Tail(folder, parts)) == 1)
            .Select(parts => Tail(folder, parts))
            .FirstOrDefault(folder);
    }

    private static string Resolved(string folder) =>
        Path.TrimEndingDirectorySeparator(
            Directory.ResolveLinkTarget(folder, returnFinalTarget: true)?.FullName ?? folder
        );

    private static string[] RunsAt(string path, LabContext context)
    {
        if (string.IsNullOrWhiteSpace(path) || path.Contains('\0', StringComparison.Ordinal))
        {
            throw new BadInputException("The path of a run is empty or damaged. Name the run's folder.");
        }

        // A Windows shell passes wildcards on as they are, and so do Python and MATLAB.
        if (Path.Exists(path) || !HasWildcard(path))
        {
            string folder = RunManifest.FolderOf(path);
            return RunManifest.IsIn(folder) ? [folder] : throw NoRun(path);
        }

        ILookup<bool, string> byIsRun = Matches(path).Select(RunManifest.FolderOf).ToLookup(RunManifest.IsIn);
        if (!byIsRun[true].Any())
        {
            throw new BadInputException($"No run matches '{path}'. Name folders that hold {RunFolder.ManifestName}.");
        }

        context.Note(byIsRun[false].Where(Directory.Exists).Select(other => $"{other} is no run, and is left out."));
        return [.. byIsRun[true]];
    }

    private static BadInputException NoRun(string path)
    {
        string cells = Path.Combine(path, "cells");
        string remedy =
            !Path.Exists(path) ? "Check the path."
            : Directory.Exists(cells) ? $"A sweep has its own report, and its runs are in {cells}."
            : $"Name only folders that hold {RunFolder.ManifestName}. A wildcard in quotes passes over the others.";
        return new BadInputException($"There is no run in '{path}'. {remedy}");
    }

    private static bool HasWildcard(string path) => path.AsSpan().ContainsAny('*', '?');

    private static IEnumerable<string> Matches(string pattern)
    {
        if (!HasWildcard(pattern) || Path.GetDirectoryName(pattern) is not { } parents)
        {
            return [pattern];
        }

        string last = Path.GetFileName(pattern);
        return Matches(parents).SelectMany(parent => NamesIn(parent, last), Path.Combine).Where(Path.Exists);
    }

    private static IEnumerable<string> NamesIn(string parent, string pattern)
    {
        string folder = parent.Length == 0 ? "." : parent;
        if (!HasWildcard(pattern) || !Directory.Exists(folder))
        {
            return [pattern];
        }

        return new DirectoryInfo(folder)
            .EnumerateFileSystemInfos("*", new EnumerationOptions { IgnoreInaccessible = true })
            .Select(entry => entry.Name)
            .Where(name => FileSystemName.MatchesSimpleExpression(pattern, name, !OperatingSystem.IsLinux()))
            .Order(StringComparer.Ordinal);
    }
}

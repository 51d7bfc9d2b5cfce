using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>A comparison of runs, once its files are written.</summary>
/// <param name="Problem">Null, or why this machine could not draw the figures.</param>
internal sealed record CompareWork(RunComparison Comparison, string Folder, string? Problem)
{
    public const string DefaultFolder = "comparison";

    /// <summary>As many as there are colours that every reader can tell apart.</summary>
    public static int MostRuns => Figure.Palette.Count;

    /// <summary>The runs are only read, so they may still be going.</summary>
    /// <param name="paths">Of runs. They may hold wildcards.</param>
    public static CompareWork Run(IEnumerable<string> paths, Request request, LabContext context)
    {
        request.Without(RequestKey.Out).Refuse("in compare");
        string[] folders = RunPaths.Find(paths, context);
        if (folders.Length == 0 || folders.Length > MostRuns)
        {
            throw new BadInputException(
                $"compare takes 1 to {MostRuns} runs, not {folders.Length}. For more runs, use labckf sweep."
            );
        }

        string outFolder = request.Text(RequestKey.Out) ?? DefaultFolder;
        RequireOutsideRuns(outFolder);
        var comparison = RunComparison.Read(folders, context);
        string? problem = ComparisonFiles.Write(comparison, outFolder);
        if (problem is not null)
        {
            context.Warn($"{problem} Run labckf compare on another PC.");
        }

        return new CompareWork(comparison, outFolder, problem);
    }

    public IEnumerable<string> ToLines() =>
        [
            .. Comparison.ToLines(),
            "",
            $"Page: {Path.Combine(Folder, ComparisonFiles.PageName)}, with {ComparisonFiles.TableName} "
                + (Problem is null ? "and the figures beside it" : "beside it"),
        ];

    /// <summary>As --json prints it.</summary>
    public JsonObject ToJson() => Comparison.ToJson().With(new JsonObject { ["folder"] = Path.GetFullPath(Folder) });

    private static void RequireOutsideRuns(string outFolder)
    {
        if (string.IsNullOrWhiteSpace(outFolder) || outFolder.Contains('\0', StringComparison.Ordinal))
        {
            throw new BadInputException("--out is empty or damaged. Give it a folder.");
        }

        for (string? folder = Path.GetFullPath(outFolder); folder is not null; folder = Path.GetDirectoryName(folder))
        {
            if (RunManifest.IsIn(folder))
            {
                throw new BadInputException(
                    $"{folder} holds a run, and compare never writes into one. Give --out a folder outside it."
                );
            }
        }
    }
}

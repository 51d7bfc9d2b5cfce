using System.Numerics;
using System.Text.Json.Nodes;
using LabCkf.Api;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>The last message of work that has succeeded.</summary>
internal static class EngineAnswers
{
    public static string? FullFolder(WorkResult result) =>
        result.Folder is null ? null : Path.GetFullPath(result.Folder);

    public static EngineMessage Of(WorkResult result)
    {
        var run = new RunResult(result);
        IEnumerable<string> lines = result.Attenuations?.ToLines() ?? Describe(result);
        var answer = new Answer(string.Join('\n', lines).Trim(), run.Folder, result.ToJson())
        {
            Figures = [.. run.Figures.Select(each => new Figure(each.Key, each.Value.Mean, each.Value.Ci95))],
        };
        return WithPoints(answer, run.Points, run.Labels, run.Probabilities);
    }

    public static EngineMessage Of(CollectedSweep sweep) =>
        EngineMessage.Of("result", new Answer("", Path.GetFullPath(sweep.Folder.Root), sweep.ToJson()));

    public static EngineMessage Of(CompareWork work) =>
        EngineMessage.Of(
            "result",
            new Answer(string.Join('\n', work.ToLines()), Path.GetFullPath(work.Folder), work.ToJson())
        );

    /// <param name="source">A run's folder, or a file of points.</param>
    public static EngineMessage Load(string source, LabContext context)
    {
        string folder = RunManifest.FolderOf(source);
        if (Directory.Exists(folder))
        {
            return Of(new WorkResult(RunManifest.Read(folder), folder));
        }

        ConstellationFile file = ConstellationFile.Load(source, null);
        context.Note(file.Notes);
        Constellation points = file.Constellation;
        var answer = new Answer($"{points.Order} points from {Path.GetFileName(source)}", null, []);
        return WithPoints(answer, points.ToPoints(), points.Labels, points.Probabilities);
    }

    private static IEnumerable<string> Describe(WorkResult result) =>
        result.Manifest.Results is null
            ? [result.Manifest.Description, "It has no test yet.", .. result.Manifest.Work?.Describe() ?? []]
            : [.. result.ScoreLines(), .. result.Tracking?.Describe() ?? []];

    private static EngineMessage WithPoints(
        Answer answer,
        IReadOnlyList<Complex> points,
        IReadOnlyList<int>? labels,
        IReadOnlyList<double>? probabilities
    )
    {
        var message = EngineMessage.Of("result", answer);
        message.Arrays["points"] = EngineArray.OfPoints(points);
        if (labels is not null)
        {
            message.Arrays["labels"] = EngineArray.Of<int>(ElementType.Uint32, [.. labels]);
        }

        if (probabilities is not null)
        {
            message.Arrays["probabilities"] = EngineArray.Of<double>(ElementType.Float64, [.. probabilities]);
        }

        return message;
    }

    /// <param name="Results">As --json prints them.</param>
    private sealed record Answer(string Text, string? Folder, JsonObject Results)
    {
        public Figure[] Figures { get; init; } = [];
    }

    private sealed record Figure(string Key, double Mean, double? Ci95);
}

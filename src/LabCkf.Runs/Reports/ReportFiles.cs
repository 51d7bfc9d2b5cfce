using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>What labckf report writes: the page, and each figure as SVG and PNG.</summary>
internal static class ReportFiles
{
    public const string FiguresName = "figures";
    private const int LargestPageBytes = 32 << 20;
    private const double SummaryScale = 1.5;

    /// <summary>The run is only read, so it may still be going.</summary>
    /// <returns>The files written, and why the figures are not among them if they are not.</returns>
    /// <exception cref="BadInputException">There is no run to report, or a file that is not this run's would be replaced.</exception>
    public static (IReadOnlyList<string> Written, string? Problem) Write(string runFolder, string outFolder)
    {
        RunView view = new RunWatcher(runFolder).Look();
        if (view.Manifest is { IsCompleted: true, Results: null })
        {
            throw new BadInputException($"{runFolder} holds a sweep and not a single result. Open the {RunFolder.ReportName} that was written with it.");
        }

        var drawings = new RunFigures(view);
        (string Name, Figure? Figure)[] all =
        [
            ("constellation", drawings.Constellation), ("cloud", drawings.Cloud), ("rate", drawings.Rate(wide: false)), ("history", drawings.History(ends: true)), ("link", drawings.Link),
        ];
        string page = Path.Combine(outFolder, RunFolder.ReportName), figures = Path.Combine(outFolder, FiguresName);
        string[] stems = [.. all.Select(each => each.Name).Append("summary").Select(name => Path.Combine(figures, name))];
        RequireOurs(view.Manifest, outFolder, [page, .. stems.SelectMany(stem => new[] { stem + ".svg", stem + ".png" })]);

        MakeFolder(figures);
        AtomicFile.WriteText(page, RunReport.Render(view));
        List<string> written = [page];
        foreach (((_, Figure? figure), string stem) in all.Zip(stems))
        {
            if (figure?.Save(stem) is { } problem)
            {
                return (written, problem);
            }

            written.AddRange(figure is null ? [] : [stem + ".svg", stem + ".png"]);
        }

        if (drawings.Cloud is { } cloud && drawings.Rate(wide: false) is { } rate)
        {
            AtomicFile.Write(stems[^1] + ".png", stream => stream.Write(FigureDrawing.ToPng([cloud, rate], (float)SummaryScale)));
            written.Add(stems[^1] + ".png");
        }

        return (written, null);
    }

    // A run's own folder, or one that an earlier report of it went to, may be written again.
    private static void RequireOurs(RunManifest manifest, string outFolder, string[] files)
    {
        string signature = RunReport.Signature(manifest);
        bool holdsRun = File.Exists(Path.Combine(outFolder, RunFolder.ManifestName));
        bool isOurs = holdsRun ? RunReport.Signature(RunManifest.Read(outFolder)) == signature
            : File.Exists(files[0]) && TextFile.Read(files[0], LargestPageBytes).Contains(signature, StringComparison.Ordinal);
        if (!isOurs && (holdsRun || files.Any(Path.Exists)))
        {
            throw new BadInputException($"{outFolder} holds another run, or files of a report that is not this run's. Choose another --out.");
        }
    }

    private static void MakeFolder(string folder)
    {
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception error) when (StorageException.IsCause(error) || error is ArgumentException)
        {
            throw new BadInputException($"Cannot make the folder '{folder}': {error.Message.TrimEnd('.')}. Give --out a folder that you can write to.", error);
        }
    }
}

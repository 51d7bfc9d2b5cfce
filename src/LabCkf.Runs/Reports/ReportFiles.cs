using System.Text;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>What labckf report writes: the page, and each figure as SVG and PNG.</summary>
internal static class ReportFiles
{
    public const string FiguresName = "figures";
    private const string ChecksumsName = "checksums.txt";
    private const int LargestPageBytes = 32 << 20;
    private const float SummaryScale = 1.25f;
    private const double SummaryMillimetres = 240;

    /// <summary>The run is only read, so it may still be going.</summary>
    /// <returns>The files written, and why the figures are not among them if they are not.</returns>
    /// <exception cref="BadInputException">
    /// There is no run to report, or a file that is not this run's would be replaced.
    /// </exception>
    public static (IReadOnlyList<string> Written, string? Problem) Write(
        string runFolder,
        string outFolder,
        TimeProvider clock
    )
    {
        RunView view = new RunWatcher(runFolder, clock).Look();
        if (view.Manifest is { IsCompleted: true, Results: null })
        {
            throw new BadInputException(
                $"{runFolder} holds a sweep and not a single result. "
                    + $"Open the {RunFolder.ReportName} that was written with it."
            );
        }

        string page = Path.Combine(outFolder, RunFolder.ReportName),
            folder = Path.Combine(outFolder, FiguresName);
        RequireOurs(view.Manifest, outFolder, page);
        (Dictionary<string, byte[]> figures, string? problem) = Draw(view);
        string[] drawn = new OwnFiles(folder, ChecksumsName, "labckf report").Write(figures);
        AtomicFile.WriteText(page, RunReport.Render(view));
        return ([page, .. drawn], problem);
    }

    private static (Dictionary<string, byte[]> Files, string? Problem) Draw(RunView view)
    {
        var drawings = new RunFigures(view);
        (Figure? cloud, Figure? rate) = (drawings.Cloud, drawings.Rate(wide: false));
        (string Name, Figure? Figure)[] all =
        [
            ("constellation", drawings.Constellation),
            ("cloud", cloud),
            ("rate", rate),
            ("history", drawings.History(ends: true)),
            ("link", drawings.Link),
            ("forecasts", ForecastSection.Draw(view.Manifest)),
        ];
        Dictionary<string, byte[]> files = [];
        try
        {
            foreach ((string name, Figure? figure) in all.Where(each => each.Figure is not null))
            {
                (files[name + ".svg"], files[name + ".png"]) = (
                    Encoding.UTF8.GetBytes(figure!.ToSvg()),
                    figure.ToPng()
                );
            }

            if (cloud is not null && rate is not null)
            {
                files["summary.png"] = FigureException.Guard(() =>
                    FigureDrawing.ToPng([cloud, rate], SummaryScale, SummaryMillimetres)
                );
            }

            return (files, null);
        }
        catch (FigureException error)
        {
            return ([], error.Message);
        }
    }

    // A run's own folder, or one that an earlier report of it went to, may be written again.
    private static void RequireOurs(RunManifest manifest, string outFolder, string page)
    {
        string signature = RunReport.Signature(manifest);
        bool isOurs = File.Exists(Path.Combine(outFolder, RunFolder.ManifestName))
            ? RunReport.Signature(RunManifest.Read(outFolder)) == signature
            : !Path.Exists(page) || TextFile.Read(page, LargestPageBytes).Contains(signature, StringComparison.Ordinal);
        if (!isOurs)
        {
            throw new BadInputException(
                $"{outFolder} holds another run, or a report that is not this run's. Choose another --out."
            );
        }
    }
}

using System.Security.Cryptography;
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
        string[] replaced = RequireUnedited(folder, figures.Keys);

        // The checksums go first and cover both old and new, so that a report which is cut short can be made again.
        MakeFolder(folder);
        AtomicFile.WriteText(
            Path.Combine(folder, ChecksumsName),
            string.Concat(replaced.Union(figures.Values.Select(Checksum)).Select(sum => sum + "\n"))
        );
        AtomicFile.WriteText(page, RunReport.Render(view));
        foreach ((string name, byte[] bytes) in figures)
        {
            AtomicFile.Write(Path.Combine(folder, name), stream => stream.Write(bytes));
        }

        return ([page, .. figures.Keys.Select(name => Path.Combine(folder, name))], problem);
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

    /// <summary>A figure that its owner made or retouched is never replaced.</summary>
    /// <returns>The checksums of those that will be replaced.</returns>
    private static string[] RequireUnedited(string folder, IEnumerable<string> names)
    {
        string listing = Path.Combine(folder, ChecksumsName);
        string[] known = File.Exists(listing) ? TextFile.Read(listing).Split('\n', StringSplitOptions.TrimEntries) : [];
        return
        [
            .. names
                .Select(name => Path.Combine(folder, name))
                .Where(Path.Exists)
                .Select(path =>
                    ChecksumOf(path) is { } sum && known.Contains(sum)
                        ? sum
                        : throw new BadInputException(
                            $"{path} has been edited, or was not written by labckf report. "
                                + "Rename it, or choose another --out."
                        )
                ),
        ];
    }

    private static string Checksum(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    private static string? ChecksumOf(string path)
    {
        try
        {
            return Checksum(File.ReadAllBytes(path));
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            return null;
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
            throw new BadInputException(
                $"Cannot make the folder '{folder}': {error.Message.TrimEnd('.')}. "
                    + "Give --out a folder that you can write to.",
                error
            );
        }
    }
}

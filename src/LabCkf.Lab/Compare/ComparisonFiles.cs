using System.Text;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>What labckf compare writes: the page, the CSV, and each figure as SVG and PNG.</summary>
internal static class ComparisonFiles
{
    public const string PageName = "compare.html";
    public const string TableName = "compare.csv";
    private const string ChecksumsName = "compare-checksums.txt";

    /// <returns>Null, or why this machine cannot draw the figures.</returns>
    /// <exception cref="BadInputException">A file that compare did not write would be replaced.</exception>
    public static string? Write(RunComparison comparison, string folder)
    {
        var figures = new ComparisonFigures(comparison.Runs);
        NamedFigure[] rates = [.. figures.Rates()];
        NamedFigure[] overlays = [.. figures.Overlay(), .. figures.Curves()];
        NamedFigure[] singles = [.. figures.Singles()];
        Dictionary<string, byte[]> files = new()
        {
            [TableName] = Encoding.UTF8.GetBytes(comparison.ToCsv()),
            [PageName] = Encoding.UTF8.GetBytes(Page(comparison, rates, overlays, singles)),
        };
        string? problem = Draw([.. rates, .. overlays, .. singles], files);

        // Figures of an earlier comparison would pass for this one's.
        var own = new OwnFiles(folder, ChecksumsName, "labckf compare");
        IEnumerable<string> possible = ComparisonFigures.AllNames.SelectMany(name =>
            new[] { $"{name}.svg", $"{name}.png" }
        );
        string[] stale = own.Unedited(possible.Except(files.Keys));
        own.Write(files);
        Array.ForEach(stale, AtomicFile.Delete);
        return problem;
    }

    private static string? Draw(NamedFigure[] figures, Dictionary<string, byte[]> files)
    {
        try
        {
            foreach ((string name, _, Figure figure) in figures)
            {
                files[$"{name}.svg"] = Encoding.UTF8.GetBytes(figure.ToSvg());
                files[$"{name}.png"] = figure.ToPng();
            }

            return null;
        }
        catch (FigureException error)
        {
            return error.Message;
        }
    }

    private static string Page(
        RunComparison comparison,
        NamedFigure[] rates,
        NamedFigure[] overlays,
        NamedFigure[] singles
    )
    {
        static IEnumerable<(string, Figure)> Captioned(NamedFigure[] figures) =>
            figures.Select(figure => (figure.Caption, figure.Figure));

        // A figure must not break between its mean and its interval.
        static IEnumerable<string> Unbroken(string[] row) =>
            row.Select(cell => cell.Replace(" ± ", "\u00A0±\u00A0", StringComparison.Ordinal));

        HtmlPage page = new HtmlPage("Runs compared", $"LabCkf {RunFormat.ProductVersion.Split('+')[0]}")
            .Lead(comparison.Finding, comparison.Comparability.Obstacles)
            .ColourKey(comparison.Runs.Select(run => (run.Colour, run.Title, run.Manifest.Description)));
        foreach ((string heading, string[][] rows) in comparison.RateTables)
        {
            page.Table(heading, rows[0], rows[1..].Select(Unbroken));
        }

        page.Paragraph(string.Join(' ', comparison.Notes()))
            .Figures(Captioned(rates))
            .Paragraph(
                "MI is the mutual information, and GMI is its bit-wise form. A run's rival is the best of uniform "
                    + "and shaped QAM on that run's link. The cost of any pilots is taken off. Bars are 95% intervals."
            )
            .Figures(Captioned(overlays))
            .Paragraph(
                "Constellations have unit mean power. A learning curve is the rate of the short training frames, "
                    + "so quote the test instead. An iteration costs more in some methods than in others."
            );
        if (comparison.Differences.Count > 0)
        {
            string[][] settings = comparison.SettingTable;
            page.Table("Settings that differ", settings[0], settings[1..]);
            if (comparison.Differences.Any(setting => setting.Values.Count < comparison.Runs.Count))
            {
                page.Paragraph("A dash means that the run has no such setting.");
            }
        }
        else if (comparison.Runs.Count > 1)
        {
            page.Paragraph("No setting differs.");
        }

        return page.Figures(Captioned(singles)).ToHtml();
    }
}

using System.Text.RegularExpressions;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>Writes the CSV, the figures and report.html from whichever cells have finished.</summary>
internal static class SweepReport
{
    private const int MostTableRows = 500;

    /// <param name="draw">The figures of a table, given its name.</param>
    /// <returns>Null, or a warning: this machine cannot draw, or another program holds a file.</returns>
    public static string? Write(
        SweepFolder folder,
        string title,
        SweepStatus status,
        Func<string, SweepResults, IEnumerable<(string Caption, Figure Figure)>> draw
    )
    {
        // The numbers first: no fault in drawing may cost them.
        foreach ((string name, SweepResults results) in status.Tables)
        {
            AtomicFile.WriteTextOrDefer(folder[name + ".csv"], SweepCsv.Format(results));
        }

        string? cannotDraw = null;
        var page = new HtmlPage(title, $"{status.Counts} LabCkf {RunFormat.ProductVersion.Split('+')[0]}");
        foreach (string line in status.WinnerLines)
        {
            page.Paragraph(line);
        }

        foreach ((string name, SweepResults results) in status.Tables)
        {
            (string Caption, Figure Figure)[] figures = [.. draw(name, results)];
            RemoveFigures(folder, name);
            foreach ((int index, (_, Figure figure)) in figures.Index())
            {
                cannotDraw ??= figure.Save(folder[$"{name}-{(char)('a' + index)}"]);
            }

            Array.ForEach([.. figures.Chunk(2)], pair => page.Figures(pair));
        }

        page.Paragraph(
            "Rates are in bit/symbol. A bar or a ± is the 95% interval of the mean: "
                + "over the seeds where there are several, and otherwise over the runs of the test. "
                + "Slip-free rates undo cycle slips using the true phase, which no real receiver can do."
        );
        if (status.Failures.Any())
        {
            page.Table(
                "Failed cells",
                ["Run", "Settings", "Cause"],
                status
                    .Failures.Take(MostTableRows)
                    .Select(failure => new[] { failure.Cell.Name, failure.Cell.Description, failure.Error })
            );
        }

        foreach ((string name, SweepResults results) in status.Tables)
        {
            AddTable(page, name, results);
        }

        AtomicFile.WriteTextOrDefer(folder[RunFolder.ReportName], page.ToHtml());
        string[] warnings =
        [
            .. AtomicFile.Deferred(folder.Root).Select(HeldWarning).Prepend(cannotDraw).OfType<string>(),
        ];
        return warnings is [] ? null : string.Join(' ', warnings);
    }

    private static string HeldWarning(string path) =>
        $"{path} is OUT OF DATE, because another program has it open. Close it there, then run labckf collect.";

    // Those of an earlier grid would pass for this one's.
    private static void RemoveFigures(SweepFolder folder, string name) =>
        Array.ForEach(
            [
                .. Directory
                    .GetFiles(folder.Root)
                    .Where(path => Regex.IsMatch(Path.GetFileName(path), $@"^{Regex.Escape(name)}-[a-z]\.(svg|png)$")),
            ],
            File.Delete
        );

    private static void AddTable(HtmlPage page, string name, SweepResults results)
    {
        SweepResult[][] settings =
        [
            .. results
                .All.Where(result => result.Score is not null)
                .GroupBy(result => result.Setting)
                .Select(seeds => seeds.ToArray()),
        ];
        (string Title, Func<SweepResult[], string> Show)[] columns =
        [
            ("Series", seeds => seeds[0].Row.Series),
            ("Test", seeds => seeds[0].Row.Cross),
            ("Constellation", seeds => seeds[0].Constellation),
            ("Rates", seeds => seeds[0].IsForetold ? "foretold, not measured" : ""),
            .. results.Keys.Select(key =>
                (key, (Func<SweepResult[], string>)(seeds => $"{seeds[0].ValuesWithoutSeeds()[key]}"))
            ),
            ("Seeds", seeds => FormattableString.Invariant($"{seeds.Length}")),
            .. SweepFigures.Rates.SelectMany(
                _ => SweepFigures.Variants,
                (rate, variant) =>
                    (
                        $"{rate.Title} {variant.Name}",
                        (Func<SweepResult[], string>)(
                            seeds => $"{SeedMean.Of(seeds, rate.Key + variant.Suffix)}".Replace(' ', '\u00A0')
                        )
                    )
            ),
        ];
        columns = [.. columns.Where(column => settings.Any(seeds => column.Show(seeds).Length > 0))];
        page.Table(
            settings.Length > MostTableRows
                ? $"The first {MostTableRows} of {settings.Length} settings in {name}.csv"
                : $"Means from {name}.csv",
            columns.Select(column => column.Title),
            settings.Take(MostTableRows).Select(seeds => columns.Select(column => column.Show(seeds)))
        );
    }
}

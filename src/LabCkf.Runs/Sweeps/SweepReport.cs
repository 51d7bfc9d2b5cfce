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

        page.Paragraph(string.Join(' ', Notes([.. status.Tables.SelectMany(table => table.Results.All)])));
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

    private static IEnumerable<string> Notes(SweepResult[] results)
    {
        yield return "Rates are in bit/symbol. MI is the mutual information, and GMI is its bit-wise form. "
            + "Gaussian and network name the receiver. "
            + "A bar or a ± is the 95% interval of the mean: "
            + "over the seeds where there are several, and otherwise over the runs of the test.";
        if (results.Any(result => result.Row.Series.Contains("CKF", StringComparison.Ordinal)))
        {
            yield return "CKF stands for cubature Kalman filter. The method ckf-joint is one, "
                + "but the default method takes gradient steps.";
        }

        if (results.Any(result => result.Constellation == "ipm"))
        {
            yield return "IPM is iterative polar modulation, a fixed constellation of rings.";
        }

        if (results.Any(result => result.Score is RivalResult))
        {
            yield return "The rival is the best of uniform and shaped QAM on the same link. "
                + "The gain over it is the one to quote.";
        }

        if (results.Any(result => result.Score?.Has(SlipHandling.SlipFree) == true))
        {
            yield return "A symmetric constellation suffers cycle slips. "
                + "Pilot-aided rates undo them using pilots, and pay for those: quote these rates. "
                + "Slip-free rates undo cycle slips using the true phase, which no real receiver can do.";
        }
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

    private static string Unbroken(SeedMean? rate) => $"{rate}".Replace(' ', '\u00A0');

    private static void AddTable(HtmlPage page, string name, SweepResults results)
    {
        SweepResult[][] settings =
        [
            .. results
                .All.Where(result => result.Score is not null)
                .GroupBy(result => result.Setting)
                .Select(seeds => seeds.ToArray()),
        ];
        TableRow[] rows = [.. settings.Take(MostTableRows).SelectMany(RowsOf)];
        static (string, Func<TableRow, string>) Column(string title, Func<TableRow, string> show) => (title, show);
        (string Title, Func<TableRow, string> Show)[] columns =
        [
            Column("Series", row => row.First.Row.Series),
            Column("Test", row => row.First.Row.Cross),
            Column("Constellation", row => SweepFigures.NameOf(row.First.Constellation)),
            Column("Rates", row => row.First.IsForetold ? "foretold, not measured" : ""),
            .. results.Keys.Select(key =>
                Column(SettingLabel.Of(key).Heading, row => $"{row.First.ValuesWithoutSeeds()[key]}")
            ),
            Column("Seeds", row => FormattableString.Invariant($"{row.Seeds.Length}")),
            Column("Cycle slips", row => row.CanSlip ? row.Slips.Name : ""),
            .. SweepFigures.Rates.Select(rate =>
                Column(rate.Title, row => Unbroken(SeedMean.Of(row.Seeds, rate.Key + row.Slips.Suffix)))
            ),
            Column("Gain over the rival", row =>
                row.IsRealisable ? Unbroken(SeedMean.Of(row.Seeds.Select(SweepGains.OverRival))) : ""
            ),
        ];
        columns = [.. columns.Where(column => rows.Any(row => column.Show(row).Length > 0))];
        page.Table(
            settings.Length > MostTableRows
                ? $"The first {MostTableRows} of {settings.Length} settings in {name}.csv"
                : $"Means from {name}.csv",
            columns.Select(column => column.Title),
            rows.Select(row => columns.Select(column => column.Show(row)))
        );
    }

    private static IEnumerable<TableRow> RowsOf(SweepResult[] seeds) =>
        ResultsTable
            .RowOrder.Where(slips => seeds.Any(seed => seed.Score!.Has(slips)))
            .Select((slips, place) => new TableRow(seeds, slips, IsRealisable: place == 0));

    /// <summary>One setting with one handling of cycle slips, as in a run's own table.</summary>
    private sealed record TableRow(SweepResult[] Seeds, SlipHandling Slips, bool IsRealisable)
    {
        public SweepResult First => Seeds[0];

        public bool CanSlip => Seeds.Any(seed => seed.Score!.Has(SlipHandling.SlipFree));
    }
}

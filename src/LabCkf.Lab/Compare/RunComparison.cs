using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>Runs side by side, in the same words for the terminal and the page.</summary>
internal sealed class RunComparison
{
    private const int LongestValue = 32;

    private RunComparison(IReadOnlyList<ComparedRun> runs, LabContext context)
    {
        Runs = runs;
        Differences = SettingDifferences.Among(runs, context);
        Comparability = Comparability.Of(runs, Differences, context.Catalog);
    }

    public IReadOnlyList<ComparedRun> Runs { get; }

    public IReadOnlyList<SettingDifference> Differences { get; }

    public Comparability Comparability { get; }

    public string Finding =>
        Runs.Count == 1 ? "There is only one run. Name more to compare it with."
        : !Comparability.IsComparable ? "The rates of these runs are NOT directly comparable."
        : Runs.Count(run => run.Rates is not null) < 2 ? "Fewer than two of these runs have a tested rate."
        : Runs.Any(IsOutside) ? "These runs have the same settings of the link, SNR, order, receiver and objective."
        : "The rates are comparable: the link, SNR, order, receiver and objective are the same.";

    /// <summary>Each has a header, and a row for each run. Runs on a twin have a table of their own.</summary>
    public IEnumerable<(string Heading, string[][] Rows)> RateTables =>
        from run in Runs
        group run by run.IsForetold into alike
        orderby alike.Key
        select (alike.Key ? "Foretold rates, not measured" : "Rates and their cost", RateTable([.. alike], alike.Key));

    /// <summary>The header, and a row for each setting that differs.</summary>
    public string[][] SettingTable =>
        [
            ["Setting", .. Runs.Select(run => run.Letter)],
            .. Differences.Select(setting => Runs.Select(setting.TextOf).Prepend(setting.Key).ToArray()),
        ];

    /// <param name="folders">The full paths of distinct runs.</param>
    public static RunComparison Read(IReadOnlyList<string> folders, LabContext context)
    {
        ComparedRun ReadOne(string folder, int place) =>
            new(place, RunPaths.NameOf(folder, folders), folder, new RunWatcher(folder, context.Clock).Look());
        return new RunComparison([.. folders.Select(ReadOne)], context);
    }

    /// <summary>The sentences under the table of rates.</summary>
    public IEnumerable<string> Notes()
    {
        if (Runs.Any(run => run.Rates is not null))
        {
            yield return "Rates are in bit/symbol. A ± is the test's 95% interval, which leaves out the spread "
                + "between trainings.";
        }

        if (Runs.Any(run => run.Manifest.Work is not null))
        {
            yield return "Uploads and symbols are those spent before the test.";
        }

        foreach (string note in Runs.SelectMany(NotesOn))
        {
            yield return note;
        }

        if (Runs.Where(IsOutside).ToArray() is [_, _, ..] outside)
        {
            yield return $"{ComparedRun.List(outside)} met a link that may have changed between their tests. "
                + "A gain over the rival is safer to compare, since the rival is measured in the same test.";
        }
    }

    /// <summary>What the command prints.</summary>
    public IEnumerable<string> ToLines()
    {
        string[] settings =
            Differences.Count > 0 ? ["", .. TextColumns.Align([.. SettingTable.Select(ShortValues)], _ => true)]
            : Runs.Count > 1 ? ["", "No setting differs."]
            : [];
        IEnumerable<string> lines =
        [
            Finding,
            .. Comparability.Obstacles.Select(obstacle => $"- {obstacle}"),
            .. RateTables.SelectMany(table => TextColumns.Align(table.Rows, column => column < 2).Prepend("")),
            "",
            .. Notes(),
            .. settings,
        ];
        return lines.Select(Printable);
    }

    /// <summary>Its end, which is what tells one path from another.</summary>
    public static string Shortened(string text, int most) => text.Length <= most ? text : $"...{text[^(most - 3)..]}";

    private static string[] ShortValues(string[] row) =>
        [row[0], .. row[1..].Select(value => Shortened(value, LongestValue))];

    // A name must not break a row, nor send the terminal a code.
    private static string Printable(string line) =>
        string.Concat(line.Select(each => char.IsControl(each) ? ' ' : each));

    private static string Count(long symbols) =>
        symbols < 1_000_000 ? Invariant($"{symbols}") : Invariant($"{symbols / 1e6:F1} million");

    private static bool IsOutside(ComparedRun run) =>
        SettingDifferences.ChannelOf(run.Manifest)
            is SettingDifferences.RealBench
                or SettingDifferences.RecordedChannel
                or "external"
                or "function";

    /// <summary>A column that would be empty is left out.</summary>
    private static string[][] RateTable(ComparedRun[] runs, bool isForetold)
    {
        string basis = isForetold ? ", foretold" : "";
        (string Heading, Func<ComparedRun, string> Cell)[] columns =
        [
            ("Run", run => run.Title),
            ("Metric", run => run.Rates?.Heading ?? "no test"),
            ($"Rate{basis}", run => $"{run.Rates?.Rate}"),
            ($"Rival{basis}", run => $"{run.Rates?.RivalName} {run.Rates?.RivalRate}".Trim()),
            ($"Gain{basis}", run => $"{run.Rates?.GainOverRival}"),
            ("Uploads", run => run.Manifest.Work is { Uploads: > 0 } work ? Invariant($"{work.Uploads}") : ""),
            ("Symbols", run => run.Manifest.Work is { } work ? Count(work.Symbols) : ""),
        ];
        columns = [.. columns.Where(column => runs.Any(run => column.Cell(run).Length > 0))];
        return
        [
            [.. columns.Select(column => column.Heading)],
            .. runs.Select(run => columns.Select(column => column.Cell(run)).ToArray()),
        ];
    }

    private static IEnumerable<string> NotesOn(ComparedRun run)
    {
        RunProgress progress = run.View.Progress;
        if (!run.Manifest.IsCompleted)
        {
            yield return $"{run.Letter} is not complete. {progress.Headline}. {progress.Detail}".TrimEnd();
        }
        else if (run.Manifest.AttenuationSweep is not null)
        {
            yield return $"{run.Letter} is a sweep of attenuations. Its rates are in its own report.";
        }

        if (run.Manifest.Tracking is { MeanRate: { } inService })
        {
            string tested = run.Rates is null ? "" : " The table has the test at its end.";
            yield return Invariant($"{run.Letter} is a tracking run, with a mean rate in service of {inService:F3}.")
                + tested;
        }

        if (run.View.Plane.Points.Length == 0)
        {
            yield return $"{run.Letter} has no readable {RunFolder.ConstellationName}, so its points are not drawn.";
        }

        if (run.IsForetold)
        {
            yield return $"The figures of {run.Letter} are FORETOLD by a twin, and were not measured.";
        }

        if (run.Rates is { Slips: { } slips })
        {
            yield return $"{run.Letter} is symmetric, and its rate is the {slips} one.";
        }

        if (run.Rates is { RivalName: null })
        {
            yield return $"{run.Letter} was tested without a rival.";
        }
    }
}

using System.CommandLine;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class ResultsPrinter
{
    /// <summary>Prints what the work comes to, or what there is to show of it if it stops early.</summary>
    public static async Task PrintAsync(this Terminal terminal, Task<WorkResult> work, ParseResult parsed)
    {
        bool json = parsed.GetValue(Options.Json);
        try
        {
            Print(terminal, await work, json);
        }
        catch (Exception error) when (terminal.Unfinished is { } soFar && IsWorthShowing(soFar, error, json))
        {
            PrintIfPossible(terminal, soFar, json);
            throw;
        }
    }

    // A stop is how tracking without a limit ends. Attenuations measured are shown too, but never as partial JSON.
    private static bool IsWorthShowing(WorkResult soFar, Exception error, bool json) =>
        soFar.Attenuations is { } table
            ? !json && table.Rows.Count > 0
            : soFar.Tracking is not null && error is OperationCanceledException and not StoppedFromOutsideException;

    private static void PrintIfPossible(Terminal terminal, WorkResult soFar, bool json)
    {
        try
        {
            Print(terminal, soFar, json);
        }
        catch (IOException)
        {
            // The terminal has closed, which is what stopped the run. All of this is in run.json.
        }
    }

    private static void Print(Terminal terminal, WorkResult result, bool json)
    {
        string? report = result.Folder is null ? null : $"Report: {Path.Combine(result.Folder, RunFolder.ReportName)}";
        if (json)
        {
            terminal.PrintJson(result.ToJson());
        }
        else if (result.Attenuations is { } attenuations)
        {
            string files = report is null
                ? "Add --out DIR for a CSV file and a picture."
                : $"{report}, with sweep.csv and sweep.svg beside it";
            terminal.Print([.. attenuations.ToLines(), files]);
        }
        else
        {
            PrintScores(terminal, result, report);
            terminal.Print(result.Tracking?.Describe() ?? []);
        }
    }

    private static void PrintScores(Terminal terminal, WorkResult result, string? report)
    {
        if (result.Manifest.Results is not null)
        {
            string? gap = result.Tracking is null ? null : "";
            terminal.Print([.. result.ScoreLines(), report, gap]);
        }
    }
}

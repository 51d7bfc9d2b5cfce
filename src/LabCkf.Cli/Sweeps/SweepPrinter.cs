using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal sealed class SweepPrinter(Terminal terminal, bool json)
{
    private const int MostFailuresShown = 10;

    public void PrintPending(SweepWork sweep)
    {
        SweepCell[] pending = sweep.Pending;
        if (json)
        {
            IEnumerable<JsonNode> cells = pending.Select(cell => new JsonObject
            {
                ["run"] = SweepFolder.RelativeRun(cell.Name),
                ["settings"] = cell.Settings.DeepClone(),
            });
            terminal.PrintJson(
                new JsonObject { ["pending"] = new JsonArray([.. cells]), ["folder"] = sweep.Folder.Root }
            );
            return;
        }

        int trainings = pending.Count(cell => cell.Trains());
        terminal.Print(pending.Select(cell => $"{cell.Name}  {cell.Description}"));
        terminal.Print(
            $"{pending.Length} of {sweep.Plan.Cells.Count} cells would run: "
                + $"{trainings} to train, and {pending.Length - trainings} only to test."
        );
    }

    public void Print(SubmittedSweep sweep)
    {
        if (json)
        {
            terminal.PrintJson(
                new JsonObject
                {
                    ["jobs"] = new JsonArray([.. sweep.Jobs.Select(job => (JsonNode)job)]),
                    ["tasks"] = sweep.Tasks,
                    ["folder"] = sweep.Folder,
                }
            );
            return;
        }

        terminal.Print(
            $"Submitted {sweep.Cells} cells in {sweep.Tasks} tasks. Jobs: {string.Join(", ", sweep.Jobs)}.",
            $"For the status and the results: labckf collect {RunFolder.Quote(sweep.Folder)}"
        );
    }

    public void Print(CollectedSweep sweep)
    {
        if (json)
        {
            terminal.PrintJson(sweep.ToJson());
            return;
        }

        SweepStatus status = sweep.Status;
        terminal.Print(status.Counts);
        if (sweep.Queued.Count > 0)
        {
            terminal.Print($"Slurm: {string.Join(", ", sweep.Queued.Select(state => $"{state.Value} {state.Key}"))}.");
        }

        foreach ((SweepCell cell, string error) in status.Failures.Take(MostFailuresShown))
        {
            terminal.Print($"Failed: {cell.Name} ({cell.Description}): {error}");
        }

        if (!status.IsComplete && sweep.Queued.Count == 0)
        {
            terminal.Print("Unless the sweep is still running, start it again to carry on.");
        }

        terminal.Print(status.WinnerLines);
        terminal.Print(sweep.Tables.Select(table => $"Data: {table}"));
        terminal.Print($"Report: {sweep.Folder[RunFolder.ReportName]}");
    }
}

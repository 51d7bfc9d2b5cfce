using System.CommandLine;
using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class CollectCommand
{
    private const int MostFailuresShown = 10;

    public static Command Create(Terminal terminal)
    {
        var sweep = new Argument<string>("folder") { Description = "The folder of a sweep or of the study." };
        var command = new Command(
            "collect",
            "Show how far a sweep has come, and write its CSV, figures and report. It runs no cell."
        )
        {
            sweep,
            Options.Json,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                string path = parsed.GetRequiredValue(sweep);
                var folder = new SweepFolder(
                    string.IsNullOrWhiteSpace(path) ? throw new BadInputException("Name the sweep's folder.") : path
                );
                SweepPlan plan = folder.ReadPlan();
                Collect(
                    folder,
                    plan,
                    await SlurmSubmission.QueuedAsync(folder, terminal, cancellation),
                    parsed.GetValue(Options.Json),
                    terminal
                );
            }
        );
        return command;
    }

    /// <param name="queued">This sweep's jobs in Slurm's queue, counted by state.</param>
    public static void Collect(
        SweepFolder folder,
        SweepPlan plan,
        IReadOnlyDictionary<string, int> queued,
        bool json,
        Terminal terminal
    )
    {
        var status = new SweepStatus(folder, plan);
        string? cannotDraw = plan.File is null
            ? SweepReport.Write(folder, "The published study, reproduced", status, StudyFigures.Of)
            : SweepReport.Write(folder, plan.Tables.Values.First().Settings.Title, status, (_, results) =>
                SweepFigures.Of(results)
            );
        if (cannotDraw is not null)
        {
            terminal.Report(new ChannelEvent("warning", cannotDraw));
        }

        string[] tables = [.. plan.Tables.Keys.Select(name => folder[name + ".csv"])];
        if (json)
        {
            terminal.PrintJson(
                status
                    .ToJson()
                    .With(
                        new JsonObject
                        {
                            ["slurm"] = new JsonObject(
                                queued.Select(state => KeyValuePair.Create(state.Key, (JsonNode?)state.Value))
                            ),
                            ["tables"] = new JsonArray([.. tables.Select(table => (JsonNode)table)]),
                            ["folder"] = folder.Root,
                        }
                    )
            );
            return;
        }

        string?[] lines =
        [
            status.Counts,
            queued.Count > 0
                ? $"Slurm: {string.Join(", ", queued.Select(state => $"{state.Value} {state.Key}"))}."
                : null,
            .. status
                .Failures.Take(MostFailuresShown)
                .Select(failure => $"Failed: {failure.Cell.Name} ({failure.Cell.Description}): {failure.Error}"),
            status.IsComplete || queued.Count > 0
                ? null
                : "Unless the sweep is still running, start it again to carry on.",
            .. status.WinnerLines,
            .. tables.Select(table => $"Data: {table}"),
            $"Report: {folder[RunFolder.ReportName]}",
        ];
        Array.ForEach([.. lines.OfType<string>()], terminal.Out.WriteLine);
    }
}

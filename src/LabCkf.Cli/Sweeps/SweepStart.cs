using System.Collections.ObjectModel;
using System.CommandLine;
using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>Carries out a plan, here or on Slurm.</summary>
internal static class SweepStart
{
    private const int MostJobs = 1000;

    /// <param name="name">Of the folder under runs/, unless --out is given.</param>
    /// <returns>The exit code.</returns>
    public static async Task<int> RunAsync(
        SweepPlan plan,
        string name,
        ParseResult parsed,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        var folder = new SweepFolder(parsed.Given(SweepOptions.Out) ?? Path.Combine("runs", name));
        int? jobs = parsed.Count(SweepOptions.Jobs, MostJobs);
        bool json = parsed.GetValue(Options.Json);
        SlurmRequest? slurm = SlurmRequest.From(parsed, plan, jobs);
        folder.RequireOwnedBy(plan);
        if (parsed.GetValue(SweepOptions.DryRun))
        {
            ListPending(folder, plan, json, terminal);
            return 0;
        }

        bool isNew = !Path.Exists(folder.Root);
        try
        {
            using IDisposable claim = folder.Claim();
            if ((await SlurmSubmission.QueuedAsync(folder, terminal, cancellation)).Count > 0)
            {
                throw new BadInputException(
                    $"Slurm still has jobs for {folder.Root}. Wait for them, or stop them with: scancel --name={SlurmSubmission.JobName(folder)}"
                );
            }

            folder.SavePlan(plan);
            if (slurm is not null && !new SweepStatus(folder, plan).IsComplete)
            {
                await SlurmSubmission.SubmitAsync(folder, plan, slurm, json, terminal, cancellation);
                return 0;
            }

            return await RunHereAsync(folder, plan, plan.Cells, jobs ?? 1, json, terminal, cancellation);
        }
        catch (BadInputException) when (isNew && slurm is not null)
        {
            folder.DiscardIfUnused();
            throw;
        }
    }

    /// <summary>Runs what is missing of some cells, scores the winner and collects the results.</summary>
    public static async Task<int> RunHereAsync(
        SweepFolder folder,
        SweepPlan plan,
        IEnumerable<SweepCell> cells,
        int jobs,
        bool json,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        var runner = new SweepRunner(folder, terminal);
        try
        {
            await runner.RunAsync(cells, jobs, cancellation);
            await runner.RescoreWinnersAsync(plan, cancellation);
        }
        catch (OperationCanceledException)
        {
            terminal.Say(
                $"Finished cells and checkpoints are kept in {folder.Root}. Give the same command again to carry on."
            );
            throw;
        }

        CollectCommand.Collect(folder, plan, ReadOnlyDictionary<string, int>.Empty, json, terminal);
        return runner.ExitCode;
    }

    private static void ListPending(SweepFolder folder, SweepPlan plan, bool json, Terminal terminal)
    {
        SweepCell[] pending = [.. SweepRunner.Pending(folder, plan.Cells).SelectMany(group => group)];
        if (json)
        {
            IEnumerable<JsonNode> cells = pending.Select(cell => new JsonObject
            {
                ["run"] = SweepFolder.RelativeRun(cell.Name),
                ["settings"] = cell.Settings.DeepClone(),
            });
            terminal.PrintJson(new JsonObject { ["pending"] = new JsonArray([.. cells]), ["folder"] = folder.Root });
            return;
        }

        Array.ForEach(pending, cell => terminal.Out.WriteLine($"{cell.Name}  {cell.Description}"));
        int trainings = pending.Count(cell => cell.Trains());
        terminal.Out.WriteLine(
            $"{pending.Length} of {plan.Cells.Count} cells would run: {trainings} to train, and {pending.Length - trainings} only to test."
        );
    }
}

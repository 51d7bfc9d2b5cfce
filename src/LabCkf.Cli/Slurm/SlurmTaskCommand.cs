using System.CommandLine;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>What the job script runs on a node.</summary>
internal static class SlurmTaskCommand
{
    public const string Name = "slurm-task";

    public static Command Create(Terminal terminal)
    {
        var submission = new Argument<string>("submission");
        var task = new Argument<int?>("task") { Arity = ArgumentArity.ZeroOrOne };
        var command = new Command(
            Name,
            "Run one task of a submission. With no task, score the winner and collect the results."
        )
        {
            submission,
            task,
        };
        command.Hidden = true;
        command.SetAction(
            async (parsed, cancellation) =>
            {
                string here = parsed.GetRequiredValue(submission);
                var folder = new SweepFolder(Path.Combine(here, "..", ".."));
                if (parsed.GetValue(task) is not { } index)
                {
                    return await SweepStart.RunHereAsync(
                        folder,
                        folder.ReadPlan(),
                        cells: [],
                        jobs: 1,
                        json: false,
                        terminal,
                        cancellation
                    );
                }

                SweepCell[] cells = SweepFolder
                    .ReadJson<SlurmTasks>(Path.Combine(here, SlurmTasks.FileName))
                    .Tasks.ElementAtOrDefault(index)
                    ?? throw new BadInputException(
                        $"{here} has no task {index}. Submit the sweep with labckf sweep --slurm."
                    );
                var runner = new SweepRunner(folder, terminal);
                await runner.RunAsync(cells, jobs: 1, cancellation);
                return runner.ExitCode;
            }
        );
        return command;
    }
}

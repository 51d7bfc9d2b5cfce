using System.CommandLine;

namespace LabCkf.Cli;

/// <summary>What the job script runs on a node.</summary>
internal static class SlurmTaskCommand
{
    private const string Name = "slurm-task";

    /// <summary>The words that start this command, however this program was started.</summary>
    public static string[] Launcher
    {
        get
        {
            string program = Environment.ProcessPath!;
            string assembly = Path.Combine(AppContext.BaseDirectory, $"{typeof(Options).Assembly.GetName().Name}.dll");
            return Path.GetFileNameWithoutExtension(program) == "dotnet" ? [program, assembly, Name] : [program, Name];
        }
    }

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
                if (parsed.GetValue(task) is { } index)
                {
                    FailureKind worst = await SlurmTasks.RunAsync(here, index, terminal.Context, cancellation);
                    return CommandLine.ExitCodeOf(worst);
                }

                CollectedSweep collected = await SlurmTasks.CollectAsync(here, terminal.Context, cancellation);
                new SweepPrinter(terminal, json: false).Print(collected);
                return CommandLine.ExitCodeOf(collected.WorstFailure);
            }
        );
        return command;
    }
}

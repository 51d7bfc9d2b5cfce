using System.CommandLine;

namespace LabCkf.Cli;

internal static class SlurmOptions
{
    private static readonly Option<bool> Slurm = new("--slurm")
    {
        Description = "Submit the cells to Slurm as a job array.",
    };

    // Their keys are the names of sbatch's own options.
    private static readonly Option[] NeedSlurm =
    [
        Options.Text("--partition", "partition", "NAME", "Slurm's partition."),
        Options.Text("--time", "time", "LIMIT", "Slurm's time limit for each task, such as 30 (minutes) or 2:00:00."),
        new KeyOption<string>("--memory", "mem", "Slurm's memory for each task, such as 2G.")
        {
            HelpName = "SIZE",
            Aliases = { "--mem" },
        },
        Options.Text("--cpus", "cpus-per-task", "N", "Slurm's cores for each task."),
        Options.Text("--account", "account", "NAME", "Slurm's account."),
        Options.Text(
            "--max-tasks",
            SlurmRequest.MostTasksKey,
            "N",
            "The most tasks in Slurm's array. Each then does several trainings."
        ),
    ];

    public static IEnumerable<Option> All => NeedSlurm.Prepend(Slurm);

    /// <summary>Null without --slurm.</summary>
    public static SlurmRequest? Read(ParseResult parsed, SweepWork sweep)
    {
        Request settings = parsed.ToRequest(NeedSlurm);
        if (parsed.GetValue(Slurm))
        {
            return SlurmRequest.For(sweep, settings, SlurmTaskCommand.Launcher);
        }

        return settings.All is [var stray, ..]
            ? throw new BadInputException($"{stray.Origin} is for Slurm. Add --slurm, or leave it out.")
            : null;
    }
}

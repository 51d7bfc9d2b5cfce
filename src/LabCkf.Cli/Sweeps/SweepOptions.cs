using System.CommandLine;

namespace LabCkf.Cli;

/// <summary>What sweep and reproduce share: the options that say where and how a plan is carried out.</summary>
internal static class SweepOptions
{
    private static readonly Option Out = Options.Out(
        "The sweep's folder. Its finished cells are kept. Default: one under runs/."
    );

    private static readonly Option Jobs = Options.Text(
        "--jobs",
        RequestKey.Jobs,
        "N",
        "Cells at once. Default: 1, on every core; on Slurm, no limit."
    );

    private static readonly Option<bool> DryRun = new("--dry-run")
    {
        Description = "Check the sweep and list the cells that it would run.",
    };

    /// <summary>Gives a command these options and its action.</summary>
    public static Command Complete(Command command, Terminal terminal, Func<ParseResult, Request, SweepWork> load)
    {
        Option[] ofPlan = [.. command.Options, Out, Jobs];
        Array.ForEach<Option>([Out, Jobs, DryRun, .. SlurmOptions.All, Options.Json], command.Add);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                SweepWork sweep = load(parsed, parsed.ToRequest(ofPlan));
                SlurmRequest? slurm = SlurmOptions.Read(parsed, sweep);
                var printer = new SweepPrinter(terminal, parsed.GetValue(Options.Json));
                if (parsed.GetValue(DryRun))
                {
                    printer.PrintPending(sweep);
                    return 0;
                }

                if (slurm is not null && await sweep.SubmitAsync(slurm, cancellation) is { } submitted)
                {
                    printer.Print(submitted);
                    return 0;
                }

                CollectedSweep collected = await sweep.RunAsync(cancellation);
                printer.Print(collected);
                return CommandLine.ExitCodeOf(collected.WorstFailure);
            }
        );
        return command;
    }
}

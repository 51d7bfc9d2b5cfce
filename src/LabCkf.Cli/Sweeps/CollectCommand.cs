using System.CommandLine;

namespace LabCkf.Cli;

internal static class CollectCommand
{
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
                CollectedSweep collected = await CollectedSweep.OfAsync(path, terminal.Context, cancellation);
                new SweepPrinter(terminal, parsed.GetValue(Options.Json)).Print(collected);
            }
        );
        return command;
    }
}

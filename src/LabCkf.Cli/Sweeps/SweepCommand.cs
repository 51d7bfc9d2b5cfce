using System.CommandLine;

namespace LabCkf.Cli;

internal static class SweepCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("sweep") { Description = "A sweep file: an experiment file with a [grid]." };
        var command = new Command(
            "sweep",
            "Run a grid of experiments. Run again, it skips finished cells and resumes broken ones."
        )
        {
            file,
            Options.Channel,
            Options.Bench,
            Options.Snr,
            Options.LaunchPower,
            Options.Recovery,
            Options.Window,
            Options.Order,
            Options.Polarisations,
            Options.Method,
            Options.Objective,
            Options.Shaping,
            Options.Receiver,
            Options.Iterations,
            Options.Seed,
            Options.Runs,
            Options.Symbols,
        };
        return SweepOptions.Complete(command, terminal, (parsed, request) =>
            SweepWork.Load(parsed.GetRequiredValue(file), request, terminal.Context)
        );
    }
}

using System.CommandLine;

namespace LabCkf.Cli;

internal static class ResumeCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new Argument<string>("run") { Description = "The run's folder." };
        var command = new Command("resume", "Carry on with a run after a stop or a crash, or train it for longer.")
        {
            folder,
            Options.Text(
                "--bench",
                RequestKey.Bench,
                "FILE",
                "The run's bench file, if it has moved or another is to take its place."
            ),
            Options.ExperimentFile(
                "Take the external program's command, directory and timeout_s from this file, and nothing else."
            ),
            Options.Text(
                "--iterations",
                RequestKey.Iterations,
                "N",
                "Go on to this many iterations in all, in place of the run's limits. A finished result is kept first."
            ),
            Options.Json,
            Options.Monitor,
        };
        command.SetAction(
            (parsed, stop) =>
                terminal.PrintAsync(
                    ResumeWork.RunAsync(parsed.GetRequiredValue(folder), parsed.ToRequest(), terminal.Context, stop),
                    parsed
                )
        );
        return command;
    }
}

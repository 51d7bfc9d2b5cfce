using System.CommandLine;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class ResumeCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new Argument<string>("run") { Description = "The run's folder." };
        var command = new Command(
            "resume",
            "Carry on with a run after a stop or a crash, with the settings that it began with."
        )
        {
            folder,
            Options.Json,
            MonitorCommand.Flag,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                using RunFolder run = RunFolder.Open(RunManifest.FolderOf(parsed.GetRequiredValue(folder)));
                if (!run.Manifest.IsTraining && !run.Manifest.IsTracking)
                {
                    throw new BadInputException(
                        $"{run.Root} holds an evaluation, which has no training to carry on. Run labckf evaluate again."
                    );
                }

                WiredExperiment experiment = ExperimentLoader
                    .Load(parsed, run.Manifest, run.Root)
                    .AsItBegan(run.Manifest);
                if (run.Manifest.IsCompleted)
                {
                    terminal.Say("This run is already complete.");
                }
                else
                {
                    var message = new ChannelEvent(
                        "resume",
                        $"{run.Manifest.Description}, with LabCkf {RunFormat.ProductVersion.Split('+')[0]}."
                    );
                    run.Events.AddMessage(message);
                    terminal.Report(message);
                }

                await (
                    run.Manifest.IsTracking
                        ? TrackCommand.FinishAsync(run, experiment, parsed, terminal, cancellation)
                        : TrainCommand.FinishAsync(run, experiment, parsed, terminal, cancellation)
                );
            }
        );
        return command;
    }
}

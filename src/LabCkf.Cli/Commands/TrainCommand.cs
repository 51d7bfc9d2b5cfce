using System.CommandLine;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class TrainCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("experiment")
        {
            Description = "An experiment file in TOML. Options override it.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = new Command(
            "train",
            "Train a constellation. With no arguments: 64 points through the BPS link at 17 dB, window 40."
        )
        {
            file,
            StartWiring.Start,
            StartWiring.Labels,
            Options.Channel,
            Options.Bench,
            Options.Snr,
            Options.LaunchPower,
            Options.Window,
            Options.Order,
            Options.Method,
            Options.Objective,
            Options.Symmetry,
            Options.MaxPapr,
            Options.ZeroMean,
            Options.PilotSpacing,
            Options.Receiver,
            Options.Iterations,
            Options.MaxQueries,
            Options.MaxSeconds,
            Options.Seed,
            Options.Runs,
            Options.Symbols,
            Options.Out,
            Options.Json,
            MonitorCommand.Flag,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                Experiment experiment = ExperimentLoader.Load(parsed, parsed.GetValue(file), terminal);
                string description =
                    $"{experiment.Order} points trained{experiment.DescribeShaping()} by {experiment.Method.Name} on {experiment.DescribeChannel()}";
                var manifest = RunManifest.New("train", description, experiment.ToJson(training: true));
                using RunFolder run = parsed.Given(Options.Out) is { } folder
                    ? RunFolder.Create(folder, manifest)
                    : RunFolder.CreateNumbered(DefaultFolder(experiment), manifest);
                await FinishAsync(run, experiment, parsed, terminal, cancellation);
            }
        );
        return command;
    }

    public static async Task FinishAsync(
        RunFolder run,
        Experiment experiment,
        ParseResult parsed,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        terminal.UnfinishedRun = run.Root;
        await using MonitorSite? monitor = MonitorCommand.StartIfAsked(parsed, run, terminal);
        await TrainingRun.FinishAsync(run, experiment, experiment.Opener(terminal), terminal, cancellation);
        terminal.UnfinishedRun = null;
        terminal.PrintResults(run.Manifest, run.Root, parsed.GetValue(Options.Json));
    }

    private static string DefaultFolder(Experiment experiment) =>
        Path.Combine(
            "runs",
            FormattableString.Invariant(
                $"{TimeProvider.System.GetLocalNow():yyyyMMdd-HHmmss}-{experiment.ChannelName}-{experiment.Order}"
            )
        );
}

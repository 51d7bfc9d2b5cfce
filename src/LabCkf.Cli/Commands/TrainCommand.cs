using System.CommandLine;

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
            Options.Text(
                "--start",
                RequestKey.Start,
                "qam|ipm|FILE[:NAME]|RUN",
                "Train from this constellation: text, .npy, .npz, .mat or a run's folder. "
                    + "NAME picks one array of several."
            ),
            Options.Labels(RequestKey.StartLabels),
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
            Options.Entropy,
            Options.Rival,
            Options.Symmetry,
            Options.MaxPapr,
            Options.ZeroMean,
            Options.PilotSpacing,
            Options.Receiver,
            Options.Iterations,
            Options.MaxQueries,
            Options.MaxUploads,
            Options.NoReplay,
            Options.MaxSeconds,
            Options.Seed,
            Options.Runs,
            Options.Symbols,
            Options.RunOut,
            Options.Json,
            Options.Monitor,
        };
        CaptureOptions.AddTo(command);
        command.SetAction(
            (parsed, cancellation) =>
            {
                Request request = parsed.ToRequest();
                if (parsed.GetValue(file) is { } path)
                {
                    request = new([.. request.All, new GivenSetting(RequestKey.ExperimentFile, path, file.Name)]);
                }

                return terminal.PrintAsync(TrainWork.RunAsync(request, terminal.Context, cancellation), parsed);
            }
        );
        return command;
    }
}

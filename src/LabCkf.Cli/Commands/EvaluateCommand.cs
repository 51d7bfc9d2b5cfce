using System.CommandLine;

namespace LabCkf.Cli;

internal static class EvaluateCommand
{
    public static Option Attenuations { get; } =
        Options.Text(
            "--attenuations",
            RequestKey.Attenuations,
            "FIRST:STEP:LAST",
            "On a bench, score at each of these attenuations in dB, such as 10:1:16 or 10,12,15."
        );

    public static Command Create(Terminal terminal)
    {
        var target = new Argument<string>("constellation")
        {
            Description =
                "qam, ps-qam (QAM shaped for this link), ipm, a run's folder, "
                + "or a file of points (text, .npy, .npz or .mat; FILE:NAME picks one array).",
            HelpName = "qam|ps-qam|ipm|file|run",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = new Command(
            "evaluate",
            "Score a constellation on any channel. A run is scored on its own unless another is given."
        )
        {
            target,
            Options.ExperimentFile("Take the channel and the test from an experiment file."),
            Options.Labels(),
            Options.Channel,
            Options.Bench,
            Options.Snr,
            Options.LaunchPower,
            Options.Recovery,
            Options.Window,
            Options.PilotSpacing,
            Options.Order,
            Options.Polarisations,
            Options.Receiver,
            Options.Text(
                "--objective",
                RequestKey.Objective,
                "mi|gmi",
                "The rate that ps-qam and the rival are chosen for. Default: a run's own, or mi."
            ),
            Options.Entropy,
            Options.Rival,
            Options.Seed,
            Options.Runs,
            Options.Symbols,
            Options.RunOut,
            Options.Json,
            Attenuations,
            Options.Text(
                "--sent",
                RequestKey.Sent,
                "FILE[:NAME]",
                "With --received or --capture: the points that were sent, or their indices."
            ),
            Options.Text(
                "--received",
                RequestKey.Received,
                "FILE[:NAME]",
                "Score recorded symbols (CSV, .npy, .npz, .mat). Without --sent, the file holds both."
            ),
            Options.Text(
                "--column",
                "column",
                "N[,N]",
                "With --received: which column (polarisation) to score, from 1; or the sent and the received one."
            ),
        };
        CaptureOptions.AddTo(command);
        command.SetAction(
            (parsed, cancellation) =>
                terminal.PrintAsync(
                    EvaluateWork.RunAsync(parsed.GetValue(target), parsed.ToRequest(), terminal.Context, cancellation),
                    parsed
                )
        );
        return command;
    }
}

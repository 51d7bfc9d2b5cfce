using System.CommandLine;

namespace LabCkf.Cli;

internal static class TrackCommand
{
    public static Command Create(Terminal terminal)
    {
        var start = new Argument<string>("start")
        {
            Description = "A run's folder, a file of points, qam or ipm.",
            HelpName = "run|file|qam|ipm",
        };
        var command = new Command(
            "track",
            "Keep a constellation good while the link drifts, until stopped. "
                + "A run is tracked on its own channel unless another is given."
        )
        {
            start,
            Options.ExperimentFile("Take the channel, [ckf] and [track] from an experiment file."),
            Options.Labels(),
            Options.Channel,
            Options.Bench,
            Options.Snr,
            Options.LaunchPower,
            Options.Recovery,
            Options.Window,
            Options.Order,
            Options.Polarisations,
            Options.Objective,
            Options.Shaping,
            Options.Entropy,
            Options.Rival,
            Options.Receiver,
            Options.Symmetry,
            Options.MaxPapr,
            Options.ZeroMean,
            Options.PilotSpacing,
            Options.Text(
                "--drift",
                "track.drift",
                "SCHEDULE",
                "Keys of the channel that change, as iteration:value, such as \"snr_db 100:20 600:15\" "
                    + "or \"snr_db walk:0.02\". On a bench, attenuation_db."
            ),
            Options.Text(
                "--max-probe-share",
                "track.max_probe_share",
                "SHARE",
                "The largest share of the symbols to spend on probes and trials, from 0 to 1. "
                    + "1 lifts the cap. Default: 0.25."
            ),
            Options.Text(
                "--max-probe-size",
                "track.max_probe_size",
                "RMS",
                "The most that a probe may move a coordinate from the search's centre, at unit mean power. "
                    + "Default: as far as in training."
            ),
            Options.Text(
                "--interval",
                "track.interval_s",
                "S",
                "The least time from one iteration to the next, in seconds. Default: 0."
            ),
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
        command.SetAction(
            (parsed, stop) =>
                terminal.PrintAsync(
                    TrackWork.RunAsync(parsed.GetRequiredValue(start), parsed.ToRequest(), terminal.Context, stop),
                    parsed
                )
        );
        return command;
    }
}

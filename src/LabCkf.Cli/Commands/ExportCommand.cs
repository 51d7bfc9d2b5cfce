using System.CommandLine;

namespace LabCkf.Cli;

internal static class ExportCommand
{
    public static Command Create(Terminal terminal)
    {
        var source = new Argument<string>("run")
        {
            Description = "A run's folder; or qam, ipm or a file of points.",
            HelpName = "run|qam|ipm|file",
        };
        var command = new Command(
            "export",
            "Write a run's constellation, labels, decoder, history and tuned values as .mat, .npz and CSV, "
                + "and a waveform to play."
        )
        {
            source,
            Options.Labels(),
            Options.Order,
            Options.Text(
                "--polarisations",
                RequestKey.Polarisations,
                "1|2",
                "2 writes a waveform for each, for four AWG outputs. Default: the bench's or the run's, or 1."
            ),
            Options.Out(
                "Where to write. Nothing is overwritten. "
                    + "Default: a new folder named export, inside the run if there is one."
            ),
            Options.Json,
            Options.Text(
                "--recovery",
                RequestKey.Recovery,
                "bps|block|pilots",
                "pilots adds them to the waveform. Default: the run's, or bps."
            ),
            Options.Text(
                "--pilot-spacing",
                RecoverySettings.PilotSpacingKey,
                "N",
                "One symbol in N is a pilot. Default: the run's, or 64."
            ),
            Options.Text(
                "--bench",
                RequestKey.Bench,
                "FILE",
                "Make the waveform for this bench file's signal and AWG. No instrument is contacted."
            ),
            Options.Text("--awg", "awg", "MODEL", "Make the waveform for this AWG's rates and memory, such as M8195A."),
            Options.Text(
                "--symbol-rate",
                "symbol_rate",
                "BAUD",
                "The waveform's symbol rate. Default: the bench's or the run's, or 32e9."
            ),
            Options.Text(
                "--sample-rate",
                "sample_rate",
                "HZ",
                "The rate that the AWG plays at. Default: one that the model has, or twice the symbol rate."
            ),
            Options.Text(
                "--roll-off",
                "roll_off",
                "R",
                "Of the root-raised-cosine pulse. Default: the bench's, or 0.1."
            ),
            Options.Text(
                "--headroom",
                "headroom",
                "DB",
                "Full scale over the RMS of I or of Q. Default: the run's or the bench's, or 12."
            ),
            Options.Text("--runs", "runs", "N", "Runs of random symbols in each waveform. Default: 8."),
            Options.Text("--symbols", "symbols", "N", "Symbols in each run. Default: 8000."),
            Options.Text("--seed", RequestKey.Seed, "N", "The waveform's symbols derive from this. Default: 1."),
        };
        command.SetAction(parsed =>
        {
            Exported export = ExportWork.Run(parsed.GetRequiredValue(source), parsed.ToRequest(), terminal.Context);
            if (parsed.GetValue(Options.Json))
            {
                terminal.PrintJson(export.ToJson());
            }
            else
            {
                terminal.Print([$"Exported to {export.Folder}:", .. export.Files.Select(name => $"  {name}")]);
            }
        });
        return command;
    }
}

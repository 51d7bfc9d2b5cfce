using System.CommandLine;
using LabCkf.Wiring;

namespace LabCkf.Cli;

/// <summary>The options for kept and saved captures, which train and evaluate share.</summary>
internal static class CaptureOptions
{
    private static readonly Option[] All =
    [
        Options.Flag("--keep-captures", RequestKey.KeepCaptures, "On a bench, keep the raw captures with the run."),
        Options.Text("--max-captures-mb", RequestKey.MaxCaptures, "MB", "Their disk budget. Default: 500."),
        Options.Text(
            "--twin-of",
            TwinSettings.OfKey,
            "RUN|EXPORT",
            "Use no instrument, but a twin of a run's kept captures, or of an export's --capture. Rates are foretold."
        ),
        new KeyOption<string[]>(
            "--capture",
            RequestKey.Capture,
            "A saved scope capture (.trc, .bin, .wfm, .isf, .h5, SigMF, CSV). To score it, evaluate the export that "
                + "was played, or give your own sequence with --sent. For a twin, name either with --twin-of."
        )
        {
            HelpName = "FILE...",
            AllowMultipleArgumentsPerToken = true,
        },
        Saved("--scope-channels", "N,N", "which of the saved channels are I and Q, counted from 1."),
        Saved("--sample-rate", "HZ", "the scope's rate, if its file does not say."),
        Saved("--dispersion", "PS/NM", "the link's total dispersion, to be undone."),
        Saved("--symbol-rate", "BAUD", "the symbol rate of your own sequence."),
        Saved("--roll-off", "R", "the roll-off of your own sequence's pulse, 0.01 to 1."),
    ];

    public static void AddTo(Command command) => Array.ForEach(All, command.Add);

    private static KeyOption<string> Saved(string name, string valueName, string description) =>
        Options.Text(name, name.TrimStart('-').Replace('-', '_'), valueName, $"With --capture: {description}");
}

using System.CommandLine;

namespace LabCkf.Cli;

internal static class CalibrateCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string> file = CheckCommand.BenchArgument();
        var command = new Command("calibrate", "Measure the transmitter, and store a pre-emphasis for later runs.")
        {
            file,
            Options.Bench,
            Options.Snr,
            Options.Polarisations,
            Options.Seed,
            Options.Out("The folder for the response and its plots. Default: bench-calibration."),
            Options.Json,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var calibration = new BenchCalibration(parsed.GetValue(file), parsed.ToRequest(), terminal.Context)
                {
                    OnMeasured = parsed.GetValue(Options.Json)
                        ? report => terminal.PrintJson(report.ToJson())
                        : report => Print(terminal, report),
                };
                if (await calibration.RunAsync(cancellation) is { Problem: { } problem })
                {
                    throw new ChannelFailedException(problem);
                }
            }
        );
        return command;
    }

    private static void Print(Terminal terminal, CalibrationReport report)
    {
        CheckCommand.PrintRows(terminal, "Transmitter", report.Findings());
        terminal.Print(report.Notes());
        terminal.Print(report.StoredAt is { } path ? $"Stored in {path}" : null, $"Response: {report.Table}");
    }
}

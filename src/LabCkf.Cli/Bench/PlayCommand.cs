using System.CommandLine;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class PlayCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string> file = CheckCommand.BenchArgument();
        var json = new Option<bool>("--json") { Description = "Print one line of JSON for each capture." };
        var command = new Command("play", "Loop QAM, and show SNR, carrier leak and the constellation until stopped.")
        {
            file,
            Options.Bench,
            Options.Snr,
            Options.Order,
            Options.Polarisations,
            Options.Seed,
            Options.Text("--captures", BenchPlay.CapturesKey, "N", "Stop after this many captures."),
            json,
        };
        command.SetAction(
            (parsed, cancellation) =>
                new BenchPlay(parsed.GetValue(file), parsed.ToRequest(), terminal.Context).RunAsync(
                    parsed.GetValue(json) ? reading => terminal.Out.Write(RunFormat.ToLine(reading.ToJson()))
                        : terminal.CanRedraw ? reading => terminal.Redraw(reading.Screen(), reading.Number == 1)
                        : reading => terminal.Print(reading.ToString()),
                    cancellation
                )
        );
        return command;
    }
}

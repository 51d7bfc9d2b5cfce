using System.CommandLine;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class SimulateCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("simulation")
        {
            Description = "A TOML file that chooses the instruments, impairments, drift and faults.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = new Command(
            "simulate",
            "Serve virtual instruments on 127.0.0.1 until stopped, and write a bench file for them."
        )
        {
            file,
            Options.Text(
                "--preset",
                "preset",
                "plain|realistic",
                "realistic has every usual impairment. Default: plain."
            ),
            Options.Text(
                "--polarisations",
                "polarisations",
                "1|2",
                "2 puts a modulator on four AWG outputs. Default: 1."
            ),
            Options.Snr,
            Options.Seed,
            Options.Out($"The folder for {BenchName.DefaultFile}. Default: virtual-bench."),
        };
        void Announce(string path, IEnumerable<(string Model, string Address)> instruments)
        {
            terminal.Print(instruments.Select(instrument => $"{instrument.Model, -12}{instrument.Address}"));
            terminal.Print(
                $"Serving until Ctrl-C. In another terminal, try: labckf bench check {RunFolder.Quote(path)}"
            );
            terminal.Out.Flush();
        }

        command.SetAction(
            (parsed, stop) => BenchSetUp.SimulateAsync(parsed.GetValue(file), parsed.ToRequest(), Announce, stop)
        );
        return command;
    }
}

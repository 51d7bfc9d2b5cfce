using System.CommandLine;
using LabCkf.Files;
using LabCkf.Runs;
using LabCkf.VirtualBench;

namespace LabCkf.Cli;

internal static class SimulateCommand
{
    private const string Mark = "# Written by labckf bench simulate.";

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("simulation")
        {
            Description = "A TOML file that chooses the instruments, impairments, drift and faults.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var folder = new Option<string>("--out")
        {
            HelpName = "DIR",
            Description = $"The folder for {InitCommand.FileName}. Default: virtual-bench.",
        };
        var command = new Command(
            "simulate",
            "Serve virtual instruments on 127.0.0.1 until stopped, and write a bench file for them."
        )
        {
            file,
            Options.Snr,
            Options.Seed,
            folder,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                VirtualBenchSettings settings = Load(parsed.GetValue(file), parsed);
                string path = Path.Combine(parsed.Given(folder) ?? "virtual-bench", InitCommand.FileName);
                if (Path.Exists(path) && !TextFile.Read(path).StartsWith(Mark, StringComparison.Ordinal))
                {
                    throw new BadInputException(
                        $"{path} exists and was not written by this command, so it is left as it is. Give another --out."
                    );
                }

                using VirtualTestBed bench = VirtualBenchFile.Start(settings);
                Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
                AtomicFile.WriteText(path, VirtualBenchFile.Text(bench).ReplaceLineEndings());
                foreach (VirtualInstrument instrument in bench.Instruments)
                {
                    terminal.Out.WriteLine($"{instrument.Model, -12}{instrument.Resource}");
                }

                terminal.Out.WriteLine(
                    $"Serving until Ctrl-C. In another terminal, try: labckf bench check {RunFolder.Quote(path)}"
                );
                await terminal.Out.FlushAsync(cancellation);
                await Task.Delay(Timeout.Infinite, cancellation);
            }
        );
        return command;
    }

    private static VirtualBenchSettings Load(string? file, ParseResult parsed)
    {
        SettingNode given = file is null ? SettingNode.NewTable("") : TomlReader.Parse(TextFile.Read(file), file);
        foreach ((Option<string> option, string key) in new[] { (Options.Snr, "link.snr_db"), (Options.Seed, "seed") })
        {
            if (parsed.Given(option) is { } text)
            {
                given.Set(key, new SettingNode(Options.NumberOrText(text), option.Name));
            }
        }

        return SettingsBinder.Bind<VirtualBenchSettings>(given);
    }
}

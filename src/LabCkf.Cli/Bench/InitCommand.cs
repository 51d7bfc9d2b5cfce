using System.CommandLine;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class InitCommand
{
    public const string FileName = "bench.toml";

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("file")
        {
            Description = $"The file to write. Default: {FileName}.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var folder = new Option<string>("--out") { HelpName = "DIR", Description = "The folder to write it in." };
        var command = new Command("init", "Write a commented bench file to fill in.") { file, folder };
        command.SetAction(parsed =>
        {
            string path = Path.Combine(
                parsed.Given(folder) ?? "",
                parsed.GetValue(file) is { Length: > 0 } name ? name : FileName
            );
            path = Directory.Exists(path) ? Path.Combine(path, FileName) : path;
            if (Path.Exists(path))
            {
                throw new BadInputException($"{path} exists already, and is left as it is. Name another file.");
            }

            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            AtomicFile.WriteText(path, BenchTemplate.Text.ReplaceLineEndings());
            terminal.Out.WriteLine(
                $"Wrote {path}. Fill in its addresses and limits, then run: labckf bench check {RunFolder.Quote(path)}"
            );
        });
        return command;
    }
}

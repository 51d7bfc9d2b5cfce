using System.CommandLine;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class InitCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("file")
        {
            Description = $"The file to write. Default: {BenchName.DefaultFile}.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = new Command("init", "Write a commented bench file to fill in.")
        {
            file,
            Options.Out("The folder to write it in."),
        };
        command.SetAction(parsed =>
        {
            string path = BenchSetUp.WriteTemplate(parsed.GetValue(file), parsed.ToRequest().Text(RequestKey.Out));
            terminal.Print(
                $"Wrote {path}. Fill in its addresses and limits, then run: labckf bench check {RunFolder.Quote(path)}"
            );
        });
        return command;
    }
}

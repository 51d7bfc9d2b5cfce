using System.CommandLine;

namespace LabCkf.Cli;

internal static class CompareCommand
{
    public static Command Create(Terminal terminal)
    {
        var runs = new Argument<string[]>("runs")
        {
            Description = $"Up to {CompareWork.MostRuns} run folders, finished or not. * and ? are wildcards.",
            Arity = ArgumentArity.OneOrMore,
        };
        var command = new Command(
            "compare",
            "Overlay runs: rates, constellations, curves and the settings that differ."
        )
        {
            runs,
            Options.Out($"Where to write the page, the CSV and the figures. Default: {CompareWork.DefaultFolder}."),
            Options.Json,
        };
        command.SetAction(parsed =>
        {
            var work = CompareWork.Run(parsed.GetRequiredValue(runs), parsed.ToRequest(), terminal.Context);
            if (parsed.GetValue(Options.Json))
            {
                terminal.PrintJson(work.ToJson());
            }
            else
            {
                terminal.Print(work.ToLines());
            }

            return work.Problem is null ? 0 : CommandLine.CannotStore;
        });
        return command;
    }
}

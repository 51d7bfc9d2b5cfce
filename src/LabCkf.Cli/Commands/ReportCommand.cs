using System.CommandLine;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class ReportCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new Argument<string>("run")
        {
            Description = "The run's folder. It may be stopped, or still going.",
        };
        var command = new Command("report", "Write a run's report as one offline page, and its figures as SVG and PNG.")
        {
            folder,
            Options.Out("Where to write. Default: the run's folder."),
        };
        command.SetAction(parsed =>
        {
            string run = RunManifest.FolderOf(parsed.GetRequiredValue(folder));
            string destination = parsed.ToRequest().Text(RequestKey.Out) ?? run;
            (IReadOnlyList<string> written, string? problem) = ReportFiles.Write(run, destination, terminal.Clock);
            terminal.Print(written);
            if (problem is not null)
            {
                terminal.Say($"Error: {problem} Run labckf report on another PC.");
            }

            return problem is null ? 0 : CommandLine.CannotStore;
        });
        return command;
    }
}

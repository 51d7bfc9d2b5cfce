using System.CommandLine;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class SweepCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("sweep") { Description = "A sweep file: an experiment file with a [grid]." };
        var command = new Command(
            "sweep",
            "Run a grid of experiments. Run again, it skips finished cells and resumes broken ones."
        )
        {
            file,
        };
        foreach ((Option<string> option, _) in SweepOptions.Overrides)
        {
            command.Add(option);
        }

        SweepOptions.AddTo(command);
        command.SetAction(
            (parsed, cancellation) =>
            {
                string path = parsed.GetRequiredValue(file);
                return SweepStart.RunAsync(
                    Plan(path, parsed, terminal),
                    Path.GetFileNameWithoutExtension(path),
                    parsed,
                    terminal,
                    cancellation
                );
            }
        );
        return command;
    }

    private static SweepPlan Plan(string path, ParseResult parsed, Terminal terminal)
    {
        SweepFile sweep = SweepFile.Parse(TextFile.Read(path), path);
        var planner = new SweepPlanner(Path.GetFullPath(path));
        bool chosenByOption =
            (parsed.Given(Options.Channel) ?? parsed.Given(Options.Bench) ?? parsed.Given(Options.Method)) is not null;
        SweepFile overridden = SweepOptions.Override(sweep, parsed);
        foreach (
            (string key, SettingNode node) in planner
                .Add(SweepFolder.TableName, overridden)
                .DistinctBy(idle => idle.Key)
        )
        {
            string message = $"'{key}' has no effect in any cell.";
            terminal.Report(
                chosenByOption && !node.Origin.StartsWith("--", StringComparison.Ordinal)
                    ? new ChannelEvent("note", $"{node.Origin}: {message}")
                    : throw node.Error($"{message} Remove it, or change the channel or the method.")
            );
        }

        return planner.Plan;
    }
}

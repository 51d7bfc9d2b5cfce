using System.CommandLine;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class SweepCommand
{
    private const int MostJobs = 1000;

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("sweep") { Description = "A sweep file: an experiment file with a [grid]." };
        var command = new Command("sweep", "Run a grid of experiments. Run again, it skips finished cells and resumes broken ones.") { file };
        foreach ((Option<string> option, _) in SweepOptions.Overrides)
        {
            command.Add(option);
        }

        SweepOptions.AddTo(command);
        command.SetAction((parsed, cancellation) =>
        {
            string path = parsed.GetRequiredValue(file);
            return StartAsync(Plan(path, parsed, terminal), Path.GetFileNameWithoutExtension(path), parsed, terminal, cancellation);
        });
        return command;
    }

    /// <param name="name">Of the folder under runs/, unless --out is given.</param>
    public static async Task<int> StartAsync(SweepPlan plan, string name, ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var folder = new SweepFolder(parsed.Given(SweepOptions.Out) ?? Path.Combine("runs", name));
        int? jobs = parsed.Count(SweepOptions.Jobs, MostJobs);
        using IDisposable claim = folder.Claim(plan);
        folder.SavePlan(plan);
        var runner = new SweepRunner(folder, terminal);
        await runner.RunAsync(plan.Cells, jobs ?? 1, cancellation);
        await runner.RescoreWinnersAsync(plan, cancellation);
        foreach ((string table, SweepTable rows) in plan.Tables)
        {
            AtomicFile.WriteText(folder[table + ".csv"], SweepCsv.Format(new SweepResults(folder, plan, rows)));
        }

        return runner.ExitCode;
    }

    private static SweepPlan Plan(string path, ParseResult parsed, Terminal terminal)
    {
        SweepFile sweep = SweepFile.Parse(TextFile.Read(path), path);
        var planner = new SweepPlanner(Path.GetFullPath(path));
        bool chosenByOption = (parsed.Given(Options.Channel) ?? parsed.Given(Options.Bench) ?? parsed.Given(Options.Method)) is not null;
        SweepFile overridden = SweepOptions.Override(sweep, parsed);
        foreach ((string key, SettingNode node) in planner.Add(SweepFolder.TableName, overridden).DistinctBy(idle => idle.Key))
        {
            string message = $"'{key}' has no effect in any cell.";
            terminal.Report(chosenByOption && !node.Origin.StartsWith("--", StringComparison.Ordinal)
                ? new ChannelEvent("note", $"{node.Origin}: {message}")
                : throw node.Error($"{message} Remove it, or change the channel or the method."));
        }

        return planner.Plan;
    }
}

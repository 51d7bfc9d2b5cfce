using System.CommandLine;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class ReproduceCommand
{
    public static Command Create(Terminal terminal)
    {
        var quick = new Option<bool>("--quick")
        {
            Description = "Fewer points, one seed, and short trainings and tests.",
        };
        var method = new Option<string>("--method")
        {
            HelpName = "ckf|ckf-joint",
            Description = "The filter. Default: ckf.",
        };
        var figure = new Option<string>("--figure") { HelpName = "1..5", Description = "Make one figure only." };
        var command = new Command("reproduce", "Make the five figures of the published study, with their data.")
        {
            quick,
            method,
            figure,
            Options.Order,
            Options.Iterations,
            Options.Seed,
            Options.Runs,
            Options.Symbols,
        };
        SweepOptions.AddTo(command);
        command.SetAction(
            (parsed, cancellation) =>
            {
                bool joint = Spelling.Plain(parsed.Given(method) ?? "ckf") switch
                {
                    "ckf" => false,
                    "ckfjoint" => true,
                    _ => throw new BadInputException(
                        $"reproduce takes --method ckf or ckf-joint, not '{parsed.Given(method)}'. For other methods, run labckf sweep on a file of your own."
                    ),
                };
                string[] names =
                [
                    .. StudyFiles.Names.Where(name =>
                        parsed.Given(figure) is not { } number || name.Split('-')[0] == number
                    ),
                ];
                if (names.Length == 0)
                {
                    throw new BadInputException(
                        $"--figure must be 1 to {StudyFiles.Names.Count}, not '{parsed.Given(figure)}'."
                    );
                }

                var planner = new SweepPlanner(file: null);
                foreach (string name in names)
                {
                    SweepFile sweep = parsed.GetValue(quick) ? StudyFiles.Load(name).Quick() : StudyFiles.Load(name);
                    planner.Add(name, SweepOptions.Override(joint ? sweep.WithJointFilter() : sweep, parsed));
                }

                string folder = $"study{(joint ? "-ckf-joint" : "")}{(parsed.GetValue(quick) ? "-quick" : "")}";
                return SweepStart.RunAsync(planner.Plan, folder, parsed, terminal, cancellation);
            }
        );
        return command;
    }
}

using System.CommandLine;

namespace LabCkf.Cli;

internal static class ReproduceCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("reproduce", "Make the five figures of the published study, with their data.")
        {
            Options.Flag("--quick", StudyPlan.QuickKey, "Fewer points, one seed, and short trainings and tests."),
            Options.Text("--method", RequestKey.Method, "ckf|ckf-joint", "The filter. Default: ckf."),
            Options.Text("--figure", StudyPlan.FigureKey, "1..5", "Make one figure only."),
            Options.Text("--recovery", RequestKey.Recovery, "block|bps", "Search blocks (the default), or slide."),
            Options.Order,
            Options.Iterations,
            Options.Seed,
            Options.Runs,
            Options.Symbols,
        };
        return SweepOptions.Complete(command, terminal, (_, request) => StudyPlan.Load(request, terminal.Context));
    }
}

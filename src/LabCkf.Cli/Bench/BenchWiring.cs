using System.CommandLine;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>Where the bench joins the command.</summary>
internal static class BenchWiring
{
    /// <summary>Options of evaluate that need --bench.</summary>
    public static IReadOnlyList<Option> EvaluateOptions { get; } = [SweepEvaluation.Attenuations];

    public static IEnumerable<Command> Commands(Terminal terminal) =>
        [
            new Command(
                "bench",
                "Write a bench file, test the set-up, make the bench safe, or serve the virtual bench."
            )
            {
                InitCommand.Create(terminal),
                CheckCommand.Create(terminal),
                SafeCommand.Create(terminal),
                SimulateCommand.Create(terminal),
            },
        ];
}

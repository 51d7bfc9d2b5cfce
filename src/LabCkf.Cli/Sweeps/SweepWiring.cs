using System.CommandLine;

namespace LabCkf.Cli;

internal static class SweepWiring
{
    public static IEnumerable<Command> Commands(Terminal terminal) =>
        [
            SweepCommand.Create(terminal),
            ReproduceCommand.Create(terminal),
            CollectCommand.Create(terminal),
            SlurmTaskCommand.Create(terminal),
        ];
}

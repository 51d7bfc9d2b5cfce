using System.CommandLine;
using LabCkf.Bench;

namespace LabCkf.Cli;

internal static class SafeCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("bench")
        {
            HelpName = "FILE",
            Description = "The bench file.",
            DefaultValueFactory = _ => BenchName.DefaultFile,
        };
        var command = new Command("safe", "Make the bench safe, stop any run that holds it, and do nothing else.")
        {
            file,
        };
        command.SetAction(
            async (parsed, _) =>
            {
                RescueResult result = await Rescue.RunAsync(
                    parsed.GetRequiredValue(file),
                    InstrumentLocks.DefaultFolder,
                    TimeProvider.System
                );
                terminal.Print(result.Account);

                if (result.Problem is { } problem)
                {
                    throw new ChannelFailedException(problem);
                }
            }
        );
        return command;
    }
}

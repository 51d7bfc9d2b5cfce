using System.CommandLine;

namespace LabCkf.Cli;

internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string> file = BenchArgument();
        var dryRun = new Option<bool>("--dry-run")
        {
            Description = "Print what would be sent, and contact no instrument.",
        };
        var command = new Command("check", "Name each instrument, send QAM, and say what was found and what to fix.")
        {
            file,
            Options.Bench,
            dryRun,
            Options.Snr,
            Options.Window,
            Options.Order,
            Options.Polarisations,
            Options.Seed,
            Options.Out("The folder for the pictures. Default: bench-check."),
            Options.Json,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                bool json = parsed.GetValue(Options.Json);
                var check = new BenchCheck(parsed.GetValue(file), parsed.ToRequest(), terminal.Context)
                {
                    OnIdentified = json ? null : instruments => PrintRows(terminal, "Instruments", instruments),
                    OnMeasured = json
                        ? report => terminal.PrintJson(report.ToJson())
                        : report => Print(terminal, report),
                };
                if (parsed.GetValue(dryRun))
                {
                    await check.RehearseAsync(
                        json
                            ? throw new BadInputException("--dry-run prints text only. Leave --json out.")
                            : terminal.Out,
                        cancellation
                    );
                }
                else if (await check.RunAsync(cancellation) is { Problem: { } problem })
                {
                    throw new ChannelFailedException(problem);
                }
            }
        );
        return command;
    }

    public static Argument<string> BenchArgument() =>
        new("bench")
        {
            HelpName = "FILE|virtual",
            Description = $"The bench file. Default: {BenchName.DefaultFile}.",
            Arity = ArgumentArity.ZeroOrOne,
        };

    private static void Print(Terminal terminal, CheckReport report)
    {
        PrintRows(terminal, "Sent and received", report.Findings());
        terminal.Print(report.Fixes.Count == 0 ? "Nothing needs fixing." : "To fix");
        terminal.Print(report.Fixes.Select(fix => $"  - {fix}"));
        terminal.Print("", report.Forecast?.ToString(), $"Pictures: {report.Page}");
    }

    public static void PrintRows(Terminal terminal, string heading, IEnumerable<(string Name, string Value)> rows) =>
        terminal.Print([heading, .. rows.Select(row => $"  {row.Name, -19} {row.Value}"), ""]);
}

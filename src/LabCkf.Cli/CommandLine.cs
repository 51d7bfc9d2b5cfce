using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>Parses the arguments, runs the command, and turns a failure into one line and an exit code.</summary>
internal static class CommandLine
{
    public const int CannotStore = 1;
    public const int BadInput = 2;
    public const int ChannelFailed = 3;
    public const int Interrupted = 130;

    public static Command Create(Terminal terminal) =>
        new("labckf", "Learns a constellation and its decoder through a simulated link or a test-bed.")
        {
            TrainCommand.Create(terminal),
            EvaluateCommand.Create(terminal),
            ResumeCommand.Create(terminal),
            ExportCommand.Create(terminal),
            TrackCommand.Create(terminal),
            MonitorCommand.Create(terminal),
            ReportCommand.Create(terminal),
            CompareCommand.Create(terminal),
            SweepCommand.Create(terminal),
            ReproduceCommand.Create(terminal),
            CollectCommand.Create(terminal),
            SlurmTaskCommand.Create(terminal),
            EngineCommand.Create(terminal),
            new Command(
                "bench",
                "Write a bench file, test, calibrate or align the set-up, make it safe, or serve the virtual bench."
            )
            {
                InitCommand.Create(terminal),
                CheckCommand.Create(terminal),
                CalibrateCommand.Create(terminal),
                PlayCommand.Create(terminal),
                SafeCommand.Create(terminal),
                SimulateCommand.Create(terminal),
            },
            new HelpOption(),
            new VersionOption(),
        };

    public static async Task<int> RunAsync(string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        StopRequests.HeedFromNow(TimeProvider.System);
        try
        {
            ParseResult parsed = Create(terminal)
                .Parse(
                    arguments is [] ? ["--help"] : arguments,
                    new ParserConfiguration { ResponseFileTokenReplacer = null }
                );
            RequireWellFormed(parsed);

            // No termination timeout: it would end the process while a bench is being made safe.
            var invocation = new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
                Output = terminal.Out,
            };
            return await parsed.InvokeAsync(invocation, cancellation);
        }
        catch (Exception error) when (Failure.Of(error, cancellation) is { } failure)
        {
            terminal.Say(failure.Kind == FailureKind.Interrupted ? failure.Message : $"Error: {failure.Message}");
            if (failure.Kind != FailureKind.BadInput && terminal.Unfinished?.Folder is { } run && RunManifest.IsIn(run))
            {
                terminal.Say(
                    $"The run is saved up to its last checkpoint. Carry on with: labckf resume {RunFolder.Quote(run)}"
                );
            }

            return ExitCodeOf(failure.Kind);
        }
    }

    /// <summary>For a thread that nobody waits for, whose failure would end the process with a stack trace.</summary>
    public static void ExitIfOutOfMemory(object unhandled, Terminal terminal)
    {
        if (unhandled is Exception error && Failure.Of(error, default) == Failure.OutOfMemory)
        {
            terminal.Say($"Error: {Failure.OutOfMemory.Message}");
            Environment.Exit(CannotStore);
        }
    }

    public static int ExitCodeOf(FailureKind failure) =>
        failure switch
        {
            FailureKind.Storage => CannotStore,
            FailureKind.BadInput => BadInput,
            FailureKind.Channel => ChannelFailed,
            FailureKind.Interrupted => Interrupted,
            _ => 0,
        };

    private static string FullName(Symbol command) =>
        command.Parents.FirstOrDefault() is { } parent ? $"{FullName(parent)} {command.Name}" : command.Name;

    private static void RequireWellFormed(ParseResult parsed)
    {
        if (parsed.Action is HelpAction)
        {
            return;
        }

        Command command = parsed.CommandResult.Command;
        string help = $"See {FullName(command)} --help.";

        // A mistyped option would otherwise be taken for a file name.
        IEnumerable<string> loose = parsed
            .CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens, (_, token) => token.Value);
        IEnumerable<string> mistyped = loose.Where(word => word.StartsWith("--", StringComparison.Ordinal));
        if (mistyped.Concat(parsed.UnmatchedTokens).FirstOrDefault() is { } unknown)
        {
            IEnumerable<Symbol> known = unknown.StartsWith('-') ? command.Options : command.Subcommands;
            string? nearest = Spelling.Nearest(unknown.Split('=')[0], known.Select(symbol => symbol.Name));
            string advice = nearest is null ? help : $"Did you mean '{nearest}'?";
            throw new BadInputException($"{command.Name} does not take '{unknown}'. {advice}");
        }

        if (parsed.Errors is [ParseError first, ..])
        {
            throw new BadInputException($"{first.Message} {help}");
        }
    }
}

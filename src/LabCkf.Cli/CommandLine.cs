using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>Parses the arguments, runs the command, and turns each kind of failure into one line and an exit code.</summary>
internal static class CommandLine
{
    public const int CannotStore = 1;
    public const int BadInput = 2;
    public const int ChannelFailed = 3;
    public const int Interrupted = 130;

    private const string OutOfMemory =
        "Error: Out of memory. Ask for fewer symbols or points, close other programs, or raise the memory limit.";

    public static Command Create(Terminal terminal)
    {
        var root = new Command(
            "labckf",
            "Learns a constellation and its decoder through a simulated link or a test-bed."
        )
        {
            TrainCommand.Create(terminal),
            EvaluateCommand.Create(terminal),
            ResumeCommand.Create(terminal),
            ExportCommand.Create(terminal),
            TrackCommand.Create(terminal),
            MonitorCommand.Create(terminal),
            ReportCommand.Create(terminal),
            new HelpOption(),
            new VersionOption(),
        };
        foreach (Command command in SweepWiring.Commands(terminal).Concat(BenchWiring.Commands(terminal)))
        {
            root.Add(command);
        }

        return root;
    }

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
        catch (Exception error) when (ExitCodeOf(error, cancellation) is int code)
        {
            terminal.Say(Describe(error));
            if (code != BadInput && terminal.UnfinishedRun is { } run && RunManifest.IsIn(run))
            {
                terminal.Say(
                    $"The run is saved up to its last checkpoint. Carry on with: labckf resume {RunFolder.Quote(run)}"
                );
            }

            return code;
        }
    }

    /// <summary>For a thread that nobody waits for, whose failure would end the process with a stack trace.</summary>
    public static void ExitIfOutOfMemory(object unhandled, Terminal terminal)
    {
        if (unhandled is Exception error && Cause(error) is OutOfMemoryException)
        {
            terminal.Say(OutOfMemory);
            Environment.Exit(CannotStore);
        }
    }

    private static string Describe(Exception error) =>
        Cause(error) switch
        {
            StoppedFromOutsideException stopped => stopped.Message,
            OperationCanceledException => "Interrupted.",
            OutOfMemoryException => OutOfMemory,
            var cause => $"Error: {cause.Message.ReplaceLineEndings(" ")}",
        };

    // Parallel loops wrap what is thrown inside them.
    private static Exception Cause(Exception error) =>
        error is AggregateException { InnerException: { } inner } ? Cause(inner) : error;

    private static int? ExitCodeOf(Exception error, CancellationToken cancellation) =>
        Cause(error) switch
        {
            BadInputException => BadInput,
            ChannelFailedException => ChannelFailed,
            OperationCanceledException when cancellation.IsCancellationRequested => Interrupted,
            StoppedFromOutsideException => Interrupted,
            StorageException or IOException or UnauthorizedAccessException or OutOfMemoryException => CannotStore,
            _ => null,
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
        if (
            loose
                .Where(word => word.StartsWith("--", StringComparison.Ordinal))
                .Concat(parsed.UnmatchedTokens)
                .FirstOrDefault() is
            { } unknown
        )
        {
            bool isOption = unknown.StartsWith('-');
            string? nearest = Spelling.Nearest(
                unknown.Split('=')[0],
                isOption ? command.Options.Select(option => option.Name) : command.Subcommands.Select(sub => sub.Name)
            );
            throw new BadInputException(
                $"{command.Name} does not take '{unknown}'. {(nearest is null ? help : $"Did you mean '{nearest}'?")}"
            );
        }

        if (parsed.Errors is [ParseError first, ..])
        {
            throw new BadInputException($"{first.Message} {help}");
        }
    }
}

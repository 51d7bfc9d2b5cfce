using System.Text.Json;
using System.Text.Json.Nodes;
using LabCkf.Runs;
using Spectre.Console;

namespace LabCkf.Cli;

/// <summary>Results go to standard output; progress and messages go to standard error.</summary>
/// <param name="live">Null where standard error cannot be redrawn.</param>
internal sealed class Terminal(TextWriter output, TextWriter error, IAnsiConsole? live = null) : IRunObserver
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    private readonly TextWriter _error = TextWriter.Synchronized(error);

    public TextWriter Out => output;

    /// <summary>Tells one command's first upload from the last one's.</summary>
    public TimeProvider UploadClock { get; init; } = TimeProvider.System;

    /// <summary>The run to name if the command stops early.</summary>
    public string? UnfinishedRun { get; set; }

    public static Terminal ForConsole()
    {
        IAnsiConsole? live =
            Console.IsErrorRedirected || Environment.GetEnvironmentVariable("TERM") == "dumb"
                ? null
                : AnsiConsole.Create(
                    new AnsiConsoleSettings
                    {
                        Out = new AnsiConsoleOutput(Console.Error),
                        Interactive = InteractionSupport.Yes,
                    }
                );
        return new Terminal(Console.Out, Console.Error, live is { Profile.Capabilities.Ansi: true } ? live : null);
    }

    /// <summary>Never throws: the terminal may be gone while a bench is still being made safe.</summary>
    public void Say(string line)
    {
        try
        {
            if (live is not null)
            {
                // Written past any bar that is showing, and unwrapped, so that a command in it can be copied.
                live.Write(new ControlCode(line + "\u001b[K" + Environment.NewLine));
            }
            else
            {
                _error.WriteLine(line);
            }
        }
        catch (IOException)
        {
            // Nobody is left to tell.
        }
    }

    public void Report(ChannelEvent message) =>
        Say($"{char.ToUpperInvariant(message.Kind[0])}{message.Kind[1..]}: {message.Message}");

    public IDisposable Stage(string name, Func<(double Fraction, string Detail)> poll) =>
        new StageDisplay(name, poll, live, Say);

    public void PrintJson(JsonNode json) => output.WriteLine(json.ToJsonString(Indented));
}

using System.Text.Json;
using System.Text.Json.Nodes;
using LabCkf.Runs;
using LabCkf.Scpi;
using Spectre.Console;

namespace LabCkf.Wiring;

/// <summary>Results go to standard output; progress and messages go to standard error.</summary>
/// <param name="live">Null where standard error cannot be redrawn.</param>
/// <param name="queue">For output that can block. Both streams share it, so that they stay in order.</param>
internal sealed class Terminal(
    TextWriter output,
    TextWriter error,
    IAnsiConsole? live = null,
    OutputQueue? queue = null
) : IRunObserver
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };
    private static readonly TimeSpan LongestLastWords = TimeSpan.FromSeconds(5);

    private readonly TextWriter _error = TextWriter.Synchronized(error);

    public TextWriter Out { get; } = queue is null ? output : new QueuedWriter(output, queue);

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
        return new Terminal(
            Console.Out,
            Console.Error,
            live is { Profile.Capabilities.Ansi: true } ? live : null,
            new OutputQueue()
        );
    }

    /// <summary>Never throws: the terminal may be gone while a bench is still being made safe.</summary>
    public void Say(string line)
    {
        if (queue is null)
        {
            SayNow(line);
        }
        else
        {
            queue.Write(() => SayNow(line));
        }
    }

    /// <summary>Waits for output that is held up. After a request to stop it waits only for a moment.</summary>
    public async Task DrainAsync(CancellationToken stopped)
    {
        if (queue is not null)
        {
            await queue.DrainAsync(Timeout.InfiniteTimeSpan, stopped);
            await queue.DrainAsync(LongestLastWords, CancellationToken.None);
        }
    }

    public void Report(ChannelEvent message) =>
        Say($"{char.ToUpperInvariant(message.Kind[0])}{message.Kind[1..]}: {message.Message}");

    public IDisposable Stage(string name, Func<(double Fraction, string Detail)> poll) =>
        new StageDisplay(name, poll, live, Say);

    public void PrintJson(JsonNode json) => Out.WriteLine(json.ToJsonString(Indented));

    private void SayNow(string line)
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
}

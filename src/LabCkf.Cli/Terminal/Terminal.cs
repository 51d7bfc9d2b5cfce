using System.Text.Json;
using System.Text.Json.Nodes;
using LabCkf.Scpi;
using Spectre.Console;

namespace LabCkf.Cli;

/// <summary>Results go to standard output; progress and messages go to standard error.</summary>
/// <param name="live">Null where standard error cannot be redrawn.</param>
/// <param name="queue">For output that can block. Both streams share it, so that they stay in order.</param>
internal sealed class Terminal(
    TextWriter output,
    TextWriter error,
    IAnsiConsole? live = null,
    OutputQueue? queue = null
) : ILabObserver
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };
    private static readonly TimeSpan LongestLastWords = TimeSpan.FromSeconds(5);

    private readonly TextWriter _error = TextWriter.Synchronized(error);

    public TextWriter Out { get; } = queue is null ? output : new QueuedWriter(output, queue);

    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>For work that this terminal is to watch.</summary>
    public LabContext Context => new(BuiltIn.Catalog, this, Clock);

    /// <summary>The run to name if the command has stopped early.</summary>
    public WorkResult? Unfinished { get; private set; }

    /// <summary>Both streams go to a terminal that can be redrawn.</summary>
    public bool CanRedraw => live is not null && !Console.IsOutputRedirected;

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

    public void Report(ChannelEvent message) => Say(Lines.Of(message));

    public void LeftUnfinished(WorkResult soFar) => Unfinished = soFar;

    public IDisposable Stage(string name, Func<(double Fraction, string Detail)> poll) =>
        new StageDisplay(name, poll, live, Say);

    /// <summary>Writes those of the lines that are not null.</summary>
    public void Print(params IEnumerable<string?> lines)
    {
        foreach (string line in lines.OfType<string>())
        {
            Out.WriteLine(line);
        }
    }

    /// <summary>Writes a screen over the last one.</summary>
    /// <param name="isFirst">What the terminal shows is scrolled out of the way, and so is kept.</param>
    public void Redraw(IEnumerable<string> lines, bool isFirst)
    {
        const string Home = "\u001b[H",
            ClearLine = "\u001b[K",
            ClearBelow = "\u001b[J";
        string room = isFirst ? new string('\n', live!.Profile.Height) : "";
        Say(room + Home + string.Join(ClearLine + Environment.NewLine, lines) + ClearBelow);
    }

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

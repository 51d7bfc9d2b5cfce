using System.Diagnostics;
using Spectre.Console;

namespace LabCkf.Cli;

/// <summary>One stage's progress: a bar on a terminal, otherwise a plain line now and then.</summary>
/// <remarks>It has a thread of its own, since the work keeps the thread pool busy.</remarks>
internal sealed class StageDisplay : IDisposable
{
    private static readonly TimeSpan Redraw = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LeastLineGap = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan MostLineGap = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan LongestEnd = TimeSpan.FromSeconds(1);

    // A bar that was stuck must have gone before the next is drawn.
    private static readonly Lock OneBar = new();

    private readonly ManualResetEventSlim _over = new();
    private readonly Func<(double Fraction, string Detail)> _poll;
    private readonly string _name;
    private readonly Thread _thread;

    public StageDisplay(
        string name,
        Func<(double Fraction, string Detail)> poll,
        IAnsiConsole? live,
        Action<string> say
    )
    {
        (_name, _poll) = (name, poll);
        _thread = new Thread(live is null ? () => PrintLines(say) : () => DrawBar(live)) { IsBackground = true };
        _thread.Start();
    }

    public void Dispose()
    {
        _over.Set();

        // The thread may be stuck on a paused terminal, and a bench may be waiting for its safe state.
        if (_thread.Join(LongestEnd))
        {
            _over.Dispose();
        }
    }

    private void PrintLines(Action<string> say)
    {
        double shown = 0;
        long shownAt = Stopwatch.GetTimestamp();
        while (!_over.Wait(LeastLineGap))
        {
            var now = _poll();
            if (now.Fraction >= shown + 0.1 || Stopwatch.GetElapsedTime(shownAt) > MostLineGap)
            {
                say(Lines.OfStage(_name, now));
                (shown, shownAt) = (now.Fraction, Stopwatch.GetTimestamp());
            }
        }

        if (_poll() is { Fraction: >= 1 } last && shown < 1)
        {
            say(Lines.OfStage(_name, last));
        }
    }

    private void DrawBar(IAnsiConsole live)
    {
        using Lock.Scope alone = OneBar.EnterScope();
        try
        {
            live.Progress()
                .AutoRefresh(false)
                .AutoClear(true)
                .Columns(
                    new ProgressBarColumn { Width = 20 },
                    new PercentageColumn(),
                    new RemainingTimeColumn(),
                    new TaskDescriptionColumn()
                )
                .Start(context =>
                {
                    ProgressTask task = context.AddTask(_name, maxValue: 1);
                    do
                    {
                        (double fraction, string detail) = _poll();
                        (task.Value, task.IsIndeterminate) = (fraction, fraction == 0);
                        task.Description = Markup.Escape(detail.Length > 0 ? $"{_name}: {detail}" : _name);
                        context.Refresh();
                    } while (!_over.Wait(Redraw));
                });
        }
        catch (IOException)
        {
            // The terminal has closed. The run must still end in good order.
        }
    }
}

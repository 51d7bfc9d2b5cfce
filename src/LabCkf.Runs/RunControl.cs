using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>Pauses and stops the work on a run, as a monitor asks through <see cref="RunRequests"/>.</summary>
internal sealed class RunControl(RunFolder run)
{
    /// <summary>The value of "by" in the events of a pause that was asked for.</summary>
    public const string Asker = "monitor";

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(250);

    private volatile TaskCompletionSource? _rest;

    /// <summary>Null unless <see cref="OfferAsync"/> is at work.</summary>
    public RunRequests? Requests { get; private set; }

    public bool IsPauseAsked => Requests?.IsPauseAsked == true;

    /// <summary>Takes requests while the work lasts. A stop cancels its token, just as Ctrl-C does.</summary>
    /// <exception cref="StoppedFromMonitorException">The work has ended, and has closed its channel.</exception>
    public async Task OfferAsync(Func<CancellationToken, Task> work, CancellationToken cancellation)
    {
        var requests = new RunRequests(run.Root, Guid.NewGuid());
        (Requests, run.Live.Control) = (requests, new(requests.Session));

        // Left undisposed, since the timer may be in its callback as the work ends.
        var stop = new CancellationTokenSource();
        using CancellationTokenRegistration byCaller = cancellation.Register(stop.Cancel);
        using ITimer timer = run.Clock.CreateTimer(_ => Heed(requests, stop), null, Poll, Poll);
        try
        {
            await work(stop.Token);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested && !cancellation.IsCancellationRequested)
        {
            var stopped = new StoppedFromMonitorException();
            run.Events.AddMessage(new(EventKind.Note, stopped.Message) { By = Asker });
            throw stopped;
        }
        finally
        {
            (Requests, run.Live.Control) = (null, null);
            RunRequests.Clear(run.Root);
        }
    }

    /// <summary>Call between whole steps. It ends once the request is withdrawn and the link is as it was.</summary>
    /// <exception cref="ChannelFailedException">A limit was passed meanwhile, or an instrument was lost.</exception>
    public async Task PauseIfAskedAsync(IChannelHost host, CancellationToken cancellation)
    {
        if (Requests is not { IsPauseAsked: true } requests)
        {
            return;
        }

        long began = run.Clock.GetTimestamp();
        var paused = new ControlState(requests.Session, host.IsHardware) { IsPaused = true };
        Tell(paused, EventKind.Pause, paused.DescribePause());
        while (!await MayGoOnAsync(requests, host, cancellation))
        {
            await Task.Delay(Poll, run.Clock, cancellation);
        }

        string length = Invariant($"{run.Clock.GetElapsedTime(began).TotalSeconds:0} s");
        Tell(paused with { IsPaused = false }, EventKind.Continue, $"Carrying on after a pause of {length}.");
    }

    /// <summary>The last chance of a pause. The test's sides must meet one link, so it is never paused.</summary>
    public async Task BeginFinalTestAsync(IChannelHost host, CancellationToken cancellation)
    {
        await PauseIfAskedAsync(host, cancellation);
        run.Live.Control = run.Live.Control is { } state ? state with { IsInFinalTest = true } : null;
    }

    /// <summary>Waits for this long, or until a pause is asked for, which must not wait for a long rest.</summary>
    public async Task RestAsync(TimeSpan length, TimeProvider clock, CancellationToken cancellation)
    {
        TaskCompletionSource cutShort = _rest = new(TaskCreationOptions.RunContinuationsAsynchronously);
        await await Task.WhenAny(Task.Delay(length, clock, cancellation), cutShort.Task);
    }

    /// <summary>A stage's progress, whose words are those of the pause while there is one.</summary>
    public Func<(double Fraction, string Detail)> WithPauses(Func<(double Fraction, string Detail)> poll) =>
        () => run.Live.Control is { IsPaused: true } paused ? (poll().Fraction, paused.DescribePause()) : poll();

    private void Heed(RunRequests requests, CancellationTokenSource stop)
    {
        if (requests.IsStopAsked)
        {
            _ = stop.CancelAsync();
        }
        else if (requests.IsPauseAsked)
        {
            _rest?.TrySetResult();
        }
    }

    private async Task<bool> MayGoOnAsync(RunRequests requests, IChannelHost host, CancellationToken cancellation)
    {
        // Asked first, so that the look at the link is newer than the request.
        bool isWithdrawn = requests.IsPauseWithdrawn;
        ControlState before = run.Live.Control!;
        ControlState now = run.Live.Control = before with { Obstacle = await host.WatchAsync(cancellation) };

        // A reading in its words may change at every look, and must not fill the log.
        if (before.Obstacle is null && now.DescribeObstacle() is { } warning)
        {
            Tell(now, EventKind.Warning, warning);
        }

        return isWithdrawn && now.Obstacle is null;
    }

    private void Tell(ControlState state, EventKind kind, string message)
    {
        run.Live.Control = state;
        run.Live.Beat();
        run.Report(new(kind, message) { By = kind == EventKind.Warning ? null : Asker });
    }
}

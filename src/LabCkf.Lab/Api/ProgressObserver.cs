using System.Runtime.ExceptionServices;
using LabCkf.Wiring;

namespace LabCkf.Api;

/// <summary>Passes stages and messages to a caller's code, whose failure stops the work in good order.</summary>
internal sealed class ProgressObserver(
    IProgress<LabProgress>? progress,
    TimeProvider clock,
    CancellationTokenSource stop
) : ILabObserver
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(250);

    private ExceptionDispatchInfo? _callersFailure;

    public void Say(string line) => Tell(new LabProgress(stage: null, fraction: 0, line));

    public void Report(ChannelEvent message) => Say(Lines.Of(message));

    public IDisposable Stage(string name, Func<(double Fraction, string Detail)> poll) => new PolledStage(clock, () =>
        {
            (double fraction, string detail) = poll();
            Tell(new LabProgress(name, Math.Min(1, fraction), detail));
        });

    public void ThrowIfCallerFailed() => _callersFailure?.Throw();

    private void Tell(LabProgress update)
    {
        try
        {
            if (progress is not null)
            {
                progress.Report(update);
            }
            else if (update.Stage is null)
            {
                Console.Error.WriteLine(update.Text);
            }
        }
        catch (Exception error)
        {
            _callersFailure ??= ExceptionDispatchInfo.Capture(error);
            _ = stop.CancelAsync();
        }
    }

    /// <summary>Reports at the start, now and then, and last of all at the end.</summary>
    private sealed class PolledStage : IDisposable
    {
        private readonly Lock _gate = new();
        private readonly Action _report;
        private readonly ITimer _timer;
        private bool _hasEnded;

        public PolledStage(TimeProvider clock, Action report)
        {
            _report = report;
            report();
            _timer = clock.CreateTimer(_ => Tick(), null, Period, Period);
        }

        public void Dispose()
        {
            _timer.Dispose();
            lock (_gate)
            {
                _hasEnded = true;
                _report();
            }
        }

        // A tick is dropped while the caller is still busy with the last one.
        private void Tick()
        {
            if (!_gate.TryEnter())
            {
                return;
            }

            try
            {
                if (!_hasEnded)
                {
                    _report();
                }
            }
            finally
            {
                _gate.Exit();
            }
        }
    }
}

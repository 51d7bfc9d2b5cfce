using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>Counts the faults and pauses of one piece of work, and gives up when the bench file says to.</summary>
internal sealed class RetryBudget(Testbed testbed)
{
    private const double LongestWaitSeconds = 30;

    private readonly RecoverySection _recovery = testbed.Settings.Recovery;
    private readonly TimeProvider _clock = testbed.Clock;
    private int _faults;

    // Every pause counts from the first, or a flickering light would never reach the limit.
    private long? _firstPause;

    public static bool IsWorthRepeating(Exception error) => error is LinkFaultException or InstrumentErrorException;

    /// <summary>Repeats work that is safe to repeat.</summary>
    public async Task RunAsync(Func<Task> work, CancellationToken ct)
    {
        while (true)
        {
            try
            {
                await work();
                _faults = 0;
                return;
            }
            catch (Exception error) when (IsWorthRepeating(error))
            {
                await SpendAsync(error.Message, ct);
            }
        }
    }

    /// <summary>Records a fault and waits for the next try.</summary>
    /// <exception cref="ChannelFailedException">There is no next try.</exception>
    public async Task SpendAsync(string fault, CancellationToken ct)
    {
        testbed.Report(new(EventKind.Fault, fault));
        if (++_faults > _recovery.Retries)
        {
            string how = _faults == 1 ? "and 'recovery.retries' allows no retry" : $"{_faults} times in a row";
            throw new ChannelFailedException($"The bench failed {how}. The last fault: {fault}");
        }

        // Most faults are over at once; the later waits give an instrument the time to restart.
        double doubledSeconds = Math.ScaleB(_recovery.RetryWaitSeconds, _faults - 2);
        double waitSeconds = _faults == 1 ? 0 : Math.Min(LongestWaitSeconds, doubledSeconds);
        string when = waitSeconds >= 1 ? Invariant($", in {waitSeconds:0} s") : "";
        testbed.Report(new(EventKind.Retry, Invariant($"Retry {_faults} of {_recovery.Retries}{when}.")));
        await Task.Delay(TimeSpan.FromSeconds(waitSeconds), _clock, ct);
    }

    /// <exception cref="ChannelFailedException">The light stayed away too long.</exception>
    public async Task WaitForLightAsync(string cause, Func<Task<bool>> isStillDark, CancellationToken ct)
    {
        testbed.Report(new(EventKind.Pause, $"Paused until the light is back. {cause}"));
        long start = _firstPause ??= _clock.GetTimestamp();
        double PausedSeconds() => _clock.GetElapsedTime(start).TotalSeconds;
        for (bool isDark = true; isDark; )
        {
            if (PausedSeconds() >= _recovery.MaxPauseSeconds)
            {
                string limit = Invariant($"'recovery.max_pause_s', {_recovery.MaxPauseSeconds} s");
                throw new ChannelFailedException($"The light did not come back within {limit}. {cause}");
            }

            await Task.Delay(TimeSpan.FromSeconds(_recovery.LightPollSeconds), _clock, ct);
            await RunAsync(async () => isDark = await isStillDark(), ct);
        }

        testbed.Report(new(EventKind.Continue, Invariant($"Carrying on after a pause of {PausedSeconds():0} s.")));
    }
}

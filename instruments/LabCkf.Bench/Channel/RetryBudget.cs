using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>Counts the faults of one piece of work, and gives up when the bench file's retries are spent.</summary>
internal sealed class RetryBudget(RecoverySection recovery, Action<ChannelEvent> report)
{
    private const double LongestWaitSeconds = 30;

    public int Faults { get; private set; }

    public static bool IsWorthRepeating(Exception error) => error is LinkFaultException or InstrumentErrorException;

    /// <summary>Repeats work that is safe to repeat.</summary>
    public async Task RunAsync(Func<Task> work, CancellationToken ct)
    {
        while (true)
        {
            try
            {
                await work();
                Reset();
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
        report(new("fault", fault));
        if (++Faults > recovery.Retries)
        {
            throw new ChannelFailedException(
                $"The bench failed {(Faults == 1 ? "and 'recovery.retries' allows no retry" : $"{Faults} times in a row")}. The last fault: {fault}"
            );
        }

        // Most faults are over at once; the later waits give an instrument the time to restart.
        double waitSeconds =
            Faults == 1 ? 0 : Math.Min(LongestWaitSeconds, Math.ScaleB(recovery.RetryWaitSeconds, Faults - 2));
        report(
            new(
                "retry",
                FormattableString.Invariant(
                    $"Retry {Faults} of {recovery.Retries}{(waitSeconds >= 1 ? FormattableString.Invariant($", in {waitSeconds:0} s") : "")}."
                )
            )
        );
        await Task.Delay(TimeSpan.FromSeconds(waitSeconds), ct);
    }

    public void Reset() => Faults = 0;
}

using LabCkf.Bench;
using LabCkf.Dsp;

namespace LabCkf.Api;

/// <summary>The instruments of a bench file as a link, with the command's limits, locks, checks and retries.</summary>
public static class BenchLinks
{
    private const int LongestWindowSymbols = 4096;

    /// <summary>Sets the instruments up, ramps the light up and proves the path with one upload.</summary>
    /// <remarks>Disposing the link takes the bench to its safe state. So does Ctrl-C, or any other signal to stop.
    /// If this process dies, a guardian process does it.</remarks>
    /// <param name="windowSymbols">The phase search's total length.</param>
    /// <param name="log">Is told of faults, retries and pauses. By default they go to standard error.</param>
    /// <exception cref="ArgumentException">The bench file cannot be used.</exception>
    /// <exception cref="IOException">An instrument failed, or the signal did not come through.</exception>
    public static Task<Link> OpenAsync(
        string benchFile,
        int windowSymbols = 40,
        Action<string>? log = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentException.ThrowIfNullOrEmpty(benchFile);
        ArgumentOutOfRangeException.ThrowIfLessThan(windowSymbols, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(windowSymbols, LongestWindowSymbols);
        log ??= Console.Error.WriteLine;
        return PublicErrors.RunAsync(() =>
            OpenGuardedAsync(
                BenchFile.Load(benchFile),
                new(BlindPhaseSearch.Kind, new() { WindowSymbols = windowSymbols }),
                log,
                cancellation
            )
        );
    }

    // A signal would end the caller's process with the light on, so its handler waits for the safe state, even while
    // opening.
    private static async Task<Link> OpenGuardedAsync(
        BenchFile file,
        RecoveryChoice recovery,
        Action<string> log,
        CancellationToken cancellation
    )
    {
        var stopped = new CancellationTokenSource();
        var opened = new TaskCompletionSource<Link?>(TaskCreationOptions.RunContinuationsAsynchronously);
        var events = new QueuedReport(message => log($"{SettingKey.NameOf(message.Kind)}: {message.Message}"));
        var signals = new StopSignals(_ =>
        {
            stopped.Cancel();
            try
            {
                opened.Task.Result?.DisposeAsync().AsTask().GetAwaiter().GetResult();
            }
            catch (IOException unsafeState)
            {
                log(unsafeState.Message);
            }
        });

        try
        {
            // The caller's token is for the opening alone, while a signal closes the bench at any time.
            using CancellationTokenRegistration opening = cancellation.Register(stopped.Cancel);
            Link link = await ConnectAsync(file, recovery, events.Report, signals.Dispose, stopped.Token);
            opened.SetResult(link);
            return link;
        }
        catch (Exception error)
        {
            if (stopped.IsCancellationRequested && error is not OperationCanceledException)
            {
                log(error.Message);
            }

            opened.SetResult(null);
            signals.Dispose();
            await events.DrainAsync();
            throw;
        }
    }

    private static async Task<Link> ConnectAsync(
        BenchFile file,
        RecoveryChoice recovery,
        Action<ChannelEvent> report,
        Action closed,
        CancellationToken cancellation
    )
    {
        Testbed testbed = await Testbed.OpenAsync(file, report, InstrumentLocks.DefaultFolder, cancellation);
        try
        {
            BenchSession session = await BenchSession.StartAsync(testbed, cancellation);
            return new Link(await session.OpenChannelAsync(recovery, predistortion: null, cancellation), async () =>
            {
                try
                {
                    await testbed.DisposeAsync();
                }
                finally
                {
                    session.Dispose();
                    closed();
                }
            });
        }
        catch (Exception error)
        {
            await testbed.CloseAfterAsync(error);
            throw;
        }
    }
}

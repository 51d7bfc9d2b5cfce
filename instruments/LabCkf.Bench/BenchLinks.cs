using System.Runtime.InteropServices;
using LabCkf.Bench;
using LabCkf.Dsp;

namespace LabCkf.Api;

/// <summary>The instruments of a bench file as a link, with the command's limits, locks, checks and retries.</summary>
public static class BenchLinks
{
    private const int TestPhases = 36;
    private const int LongestWindowSymbols = 4096;

    private static readonly PosixSignal[] StopSignals =
    [
        PosixSignal.SIGINT,
        PosixSignal.SIGTERM,
        PosixSignal.SIGHUP,
        PosixSignal.SIGQUIT,
    ];

    /// <summary>Sets the instruments up, ramps the light up and proves the path with one upload.</summary>
    /// <remarks>Disposing the link takes the bench to its safe state. So does Ctrl-C, or any other signal to stop.</remarks>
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
            OpenGuardedAsync(BenchFile.Load(benchFile), new PhaseRecovery(TestPhases, windowSymbols), log, cancellation)
        );
    }

    // A signal would end the caller's process with the light on, so its handler waits for the safe state, even while opening.
    private static async Task<Link> OpenGuardedAsync(
        BenchFile file,
        PhaseRecovery recovery,
        Action<string> log,
        CancellationToken cancellation
    )
    {
        var stopped = new CancellationTokenSource();
        var opened = new TaskCompletionSource<Link?>(TaskCreationOptions.RunContinuationsAsynchronously);
        PosixSignalRegistration[] guards = [.. StopSignals.Select(signal => PosixSignalRegistration.Create(signal, _ =>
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
                }))];
        void Unguard() => Array.ForEach(guards, guard => guard.Dispose());

        try
        {
            using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, stopped.Token);
            Link link = await ConnectAsync(
                file,
                recovery,
                message => log($"{message.Kind}: {message.Message}"),
                Unguard,
                either.Token
            );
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
            Unguard();
            throw;
        }
    }

    private static async Task<Link> ConnectAsync(
        BenchFile file,
        PhaseRecovery recovery,
        Action<ChannelEvent> report,
        Action closed,
        CancellationToken cancellation
    )
    {
        Testbed testbed = await Testbed.OpenAsync(file, report, InstrumentLocks.DefaultFolder, cancellation);
        try
        {
            BenchSession session = await BenchSession.StartAsync(testbed, report, cancellation);
            return new Link(await session.OpenChannelAsync(recovery, cancellation), async () =>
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

using System.Globalization;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Wiring;

namespace LabCkf.Api;

internal delegate Task<T> LabWork<T>(Request request, LabContext context, CancellationToken cancellation);

/// <summary>Gives work in a user's program what the command's own process gives it.</summary>
internal static class LabCall
{
    public static async Task<T> RunAsync<T>(
        Lab lab,
        LabOptions? options,
        LabWork<T> work,
        CancellationToken cancellation
    )
    {
        Request request = options?.ToRequest() ?? Request.Empty;

        // Left undisposed, since a signal may be in its handler as the work ends.
        var stop = new CancellationTokenSource();
        using CancellationTokenRegistration byCaller = cancellation.Register(stop.Cancel);
        var observer = new ProgressObserver(lab.Progress, lab.Clock, stop);
        var context = new LabContext(lab.Catalog, observer, lab.Clock);

        // A signal would end the caller's process with the light on, so its handler waits for the safe state.
        var ended = new TaskCompletionSource<Exception?>();
        using var signals = new StopSignals(_ =>
        {
            stop.Cancel();
            if (ended.Task.Result is { } error and not OperationCanceledException)
            {
                Console.Error.WriteLine(error.Message);
            }
        });

        try
        {
            T result = await PublicErrors
                .RunAsync(() => WorkAsync(() => work(request, context, stop.Token), stop.Token))
                .ConfigureAwait(false);
            ended.SetResult(null);
            observer.ThrowIfCallerFailed();
            return result;
        }
        catch (Exception error)
        {
            ended.TrySetResult(error);
            if (error is OperationCanceledException)
            {
                observer.ThrowIfCallerFailed();
                cancellation.ThrowIfCancellationRequested();
            }

            throw;
        }
    }

    private static async Task<T> WorkAsync<T>(Func<Task<T>> work, CancellationToken cancellation)
    {
        // Both last only for this method and what it starts. Files must not follow the PC's regional format.
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        StopRequests.HeedFromNow(TimeProvider.System);
        cancellation.ThrowIfCancellationRequested();
        try
        {
            return await work();
        }
        catch (StorageException error)
        {
            throw new IOException(error.Message, error);
        }
    }
}

using System.Runtime.ExceptionServices;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>Opens a channel for a piece of work, always closes it, and records how the work failed if it did.</summary>
/// <param name="run">Null when nothing is recorded.</param>
internal sealed class ChannelUse(OpenChannel open, RunFolder? run, IRunObserver observer) : IRunObserver
{
    public void Report(ChannelEvent message)
    {
        run?.Events.AddMessage(message);
        observer.Report(message);
    }

    public IDisposable Stage(string name, Func<(double Fraction, string Detail)> poll)
    {
        run?.Live.BeginStage(name, poll);
        return observer.Stage(name, poll);
    }

    public async Task RunAsync(Func<IChannelHost, Task> work, CancellationToken cancellation)
    {
        run?.Observer = observer;
        IChannelHost? host = null;
        try
        {
            using IDisposable? heartbeat = run?.Live.Start(() => run.Manifest.Results is not null);
            host = await open(Report, run?.Root, cancellation);
            await WorkAndCloseAsync(host, work);
        }
        catch (Exception error) when (run is { IsUntouched: true } && NeverBegan(run, host, error))
        {
            // The user will correct the input, or wait for the bench, and give the same --out again.
            run.Discard();
            throw;
        }
        catch (Exception error) when (run is not null)
        {
            RecordFailure(run, error);
            throw;
        }
    }

    // A bench that is in use, or switched off, leaves nothing in the log that is worth a folder.
    private static bool NeverBegan(RunFolder run, IChannelHost? host, Exception error) =>
        error is BadInputException || (error is ChannelFailedException && host is null && !run.Events.HasTrouble);

    private static void RecordFailure(RunFolder run, Exception error)
    {
        try
        {
            run.SetOutcome(
                error is OperationCanceledException ? RunStatus.Interrupted : RunStatus.Failed,
                error is OperationCanceledException ? null : error.Message
            );
        }
        catch (StorageException)
        {
            // The first error is the one to report. The run reads as killed, and resumes all the same.
        }
    }

    private async Task WorkAndCloseAsync(IChannelHost host, Func<IChannelHost, Task> work)
    {
        Exception? failure = null;
        try
        {
            run?.AddEquipment(host.Equipment);
            run?.Live.Follow(host);
            await work(host);
        }
        catch (AggregateException wrapped) when (wrapped.Flatten().InnerException is { } cause)
        {
            // A user's function may fail, or be stopped, inside a parallel loop.
            failure = cause;
            ExceptionDispatchInfo.Throw(cause);
        }
        catch (Exception error)
        {
            failure = error;
            throw;
        }
        finally
        {
            await CloseAsync(host, failure);
        }
    }

    // A failure to reach the safe state matters most, but must not hide what went wrong before it.
    private async Task CloseAsync(IChannelHost host, Exception? earlier)
    {
        try
        {
            await host.DisposeAsync();
        }
        catch (Exception) when (earlier is not (null or OperationCanceledException))
        {
            Report(new ChannelEvent(EventKind.Fault, earlier.Message));
            throw;
        }
    }
}

using System.Runtime.InteropServices;
using LabCkf.Bench;

namespace LabCkf.Cli;

/// <summary>Turns every request to stop into one token. None ends the process, so a bench is made safe.</summary>
internal sealed class Interrupt : IDisposable
{
    private readonly CancellationTokenSource _source = new();
    private readonly TaskCompletionSource _finished = new();
    private readonly StopSignals _signals;
    private readonly Terminal _terminal;

    public Interrupt(Terminal terminal)
    {
        _terminal = terminal;
        _signals = new StopSignals(Handle);
    }

    public CancellationToken Token => _source.Token;

    // The source is left undisposed, since a signal may be in its handler at this moment.
    public void Dispose()
    {
        _finished.SetResult();
        _signals.Dispose();
    }

    private void Handle(PosixSignalContext context)
    {
        context.Cancel = true;
        bool again = _source.IsCancellationRequested;
        _ = _source.CancelAsync();
        _terminal.Say(again ? "Still saving the run and closing the channel." : "Stopping.");

        // When its console closes, Windows ends the process as soon as this handler returns.
        if (OperatingSystem.IsWindows() && context.Signal is (PosixSignal.SIGHUP or PosixSignal.SIGTERM))
        {
            _finished.Task.Wait();
        }
    }
}

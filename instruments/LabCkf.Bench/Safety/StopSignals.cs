using System.Runtime.InteropServices;

namespace LabCkf.Bench;

/// <summary>Handles every signal that asks a process to stop, until disposed.</summary>
internal sealed class StopSignals(Action<PosixSignalContext> handle) : IDisposable
{
    private static readonly PosixSignal[] Signals =
    [
        PosixSignal.SIGINT,
        PosixSignal.SIGTERM,
        PosixSignal.SIGHUP,
        PosixSignal.SIGQUIT,
    ];

    private readonly PosixSignalRegistration[] _registrations =
    [
        .. Signals.Select(signal => PosixSignalRegistration.Create(signal, handle)),
    ];

    public void Dispose() => Array.ForEach(_registrations, registration => registration.Dispose());
}

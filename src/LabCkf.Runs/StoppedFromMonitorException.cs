namespace LabCkf.Runs;

/// <summary>The work has ended as after Ctrl-C, though its caller's token was not cancelled.</summary>
internal sealed class StoppedFromMonitorException() : OperationCanceledException("Stopped from the monitor.");

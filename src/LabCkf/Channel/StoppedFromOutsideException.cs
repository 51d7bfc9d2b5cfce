namespace LabCkf;

/// <summary>Another process has made the bench safe. The work ends as after Ctrl-C, and none may follow it.</summary>
internal sealed class StoppedFromOutsideException() : OperationCanceledException("Stopped by 'labckf bench safe'.");

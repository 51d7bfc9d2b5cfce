namespace LabCkf;

/// <summary>In lower case, these are the kinds of line in a run's log.</summary>
internal enum EventKind
{
    Note,
    Warning,
    Resume,

    // Trouble on a channel.
    Fault,
    Retry,
    Pause,
    Continue,

    // A tracker's decisions.
    Search,
    Drop,
    Rejection,
    Quiet,
    Promotion,
    Rollback,

    // Only in the log.
    Iteration,
    Reference,
    Thinned,
}

namespace LabCkf.Runs;

internal enum CellState
{
    NotStarted,

    /// <summary>Running now, or stopped and ready to resume.</summary>
    Unfinished,
    Failed,
    Completed,
}

/// <param name="Manifest">Of a completed cell.</param>
/// <param name="Error">Of a failed one.</param>
internal sealed record CellStatus(CellState State, RunManifest? Manifest = null, string? Error = null);

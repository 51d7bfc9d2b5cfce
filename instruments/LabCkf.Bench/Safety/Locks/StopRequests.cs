namespace LabCkf.Bench;

/// <summary>Tells a request to stop that is meant for this work from one that earlier work has left behind.</summary>
internal static class StopRequests
{
    private static readonly AsyncLocal<DateTimeOffset?> WorkBegan = new();

    /// <summary>
    /// Makes the rest of the calling async method one piece of work. A sweep opens its bench once for each cell, and
    /// must also heed a request that comes between two of them.
    /// </summary>
    public static void HeedFromNow(TimeProvider clock) => WorkBegan.Value ??= clock.GetUtcNow();

    /// <summary>Call on taking a lock. From then on any request counts, whatever the clock says.</summary>
    public static void ForgetEarlier(LockFolder folder, string stem, TimeProvider clock)
    {
        DateTimeOffset asked = folder.TimeOf(stem, LockFile.Stop);
        if (!(asked > WorkBegan.Value && asked <= clock.GetUtcNow()))
        {
            folder.TryDelete(stem, LockFile.Stop);
        }

        folder.TryDelete(stem, LockFile.Stopping);
    }
}

namespace LabCkf.Runs;

/// <summary>Runs long work beside the pool, which keeps its threads for the parallel loops.</summary>
internal static class SpareThread
{
    // As on Windows. Linux would give each 8 MB, for which a cluster's limit on address space may leave no room.
    private const int StackBytes = 1536 * 1024;

    /// <summary>Where no more threads are to be had, the pool does the work after all.</summary>
    public static Task<T> Run<T>(Func<T> work)
    {
        var task = new Task<T>(work, TaskCreationOptions.RunContinuationsAsynchronously);
        try
        {
            new Thread(task.RunSynchronously, StackBytes) { IsBackground = true }.Start();
        }
        catch (OutOfMemoryException)
        {
            task.Start(TaskScheduler.Default);
        }

        return task;
    }
}

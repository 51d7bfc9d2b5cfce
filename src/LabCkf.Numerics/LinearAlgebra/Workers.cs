namespace LabCkf.Numerics;

internal static class Workers
{
    private const long MultiplyAddsWorthAThread = 4_000_000;

    /// <summary>
    /// Runs independent jobs, in parallel if they are large enough. The current task scheduler limits the threads.
    /// </summary>
    public static void Run(int jobs, long multiplyAddsInAll, Action<int> job)
    {
        int threads = multiplyAddsInAll < MultiplyAddsWorthAThread ? 1 : Math.Min(jobs, Environment.ProcessorCount);
        int taken = -1;
        if (threads <= 1)
        {
            TakeJobs(0);
        }
        else
        {
            Parallel.For(0, threads, new ParallelOptions { TaskScheduler = TaskScheduler.Current }, TakeJobs);
        }

        // One at a time, because the jobs of a triangular matrix are far from equal.
        void TakeJobs(int thread)
        {
            for (int next; (next = Interlocked.Increment(ref taken)) < jobs; )
            {
                job(next);
            }
        }
    }
}

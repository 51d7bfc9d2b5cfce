namespace LabCkf.Numerics;

internal static class Workers
{
    private const long MultiplyAddsWorthAThread = 4_000_000;
    private const int RowsPerBand = 32;
    private const int ColumnsPerBand = 512;

    // A float that comes from main memory takes about as long as this many multiply-adds.
    private const long MultiplyAddsPerFloatMoved = 16;

    /// <summary>Shares out a pass over memory in bands that do not depend on the number of threads.</summary>
    /// <param name="band">Takes the band's first index and its length.</param>
    public static void RunBands(int length, int bandLength, long floatsInAll, Action<int, int> band) =>
        Run((length + bandLength - 1) / bandLength, MultiplyAddsPerFloatMoved * floatsInAll, job =>
            band(job * bandLength, Math.Min(bandLength, length - (job * bandLength)))
        );

    /// <summary>Shares out a pass over a matrix whose rows are independent.</summary>
    public static void RunRows(Matrix32 matrix, Action<int> row) =>
        RunBands(matrix.Rows, RowsPerBand, (long)matrix.Rows * matrix.Columns, (first, rows) =>
        {
            for (int index = first; index < first + rows; index++)
            {
                row(index);
            }
        });

    /// <summary>Shares out a pass over a matrix whose columns are independent, such as a sum of its rows.</summary>
    /// <param name="band">Takes the band's first column and its width.</param>
    public static void RunColumns(Matrix32 matrix, Action<int, int> band) =>
        RunBands(matrix.Columns, ColumnsPerBand, (long)matrix.Rows * matrix.Columns, band);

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

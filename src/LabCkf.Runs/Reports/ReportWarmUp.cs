namespace LabCkf.Runs;

/// <summary>Draws a small figure and throws it away, so that the plotting library is loaded and compiled.</summary>
/// <remarks>That takes longer than a report's drawing, and the start of a run leaves a core idle for it.</remarks>
internal static class ReportWarmUp
{
    private static readonly Lazy<Task> Once = new(() =>
        Task.Factory.StartNew(Draw, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
    );

    /// <summary>Await it before the process ends, which must not happen in the middle of native code.</summary>
    public static Task RunAsync() => Once.Value;

    private static void Draw()
    {
        double[] values = [0, 1];
        try
        {
            new Figure("x", "y")
                .Line("line", values, values)
                .Points("points", values, values)
                .Level("level", 0.5)
                .ToSvg();
        }
        catch (FigureException)
        {
            // The report will meet the same error, and say why it has no figures.
        }
    }
}

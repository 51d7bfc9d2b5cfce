namespace LabCkf.Runs;

/// <summary>Runs the report's code early and throws the result away, so that it is loaded and compiled.</summary>
/// <remarks>
/// That takes longer than the drawing, and a run leaves a core idle for it twice. Each is done once. It is for
/// simulations only: a crash in the native drawing library must not end a process whose bench is live.
/// </remarks>
internal static class ReportWarmUp
{
    private static readonly Lock Gate = new();
    private static Task? _figure;
    private static Task? _report;

    /// <summary>For the start of a run, when there is nothing to report yet.</summary>
    public static void StartWithFigure()
    {
        double[] values = [0, 1];
        string Draw() =>
            new Figure("x", "y").Line("line", values, values).Points("points", values, values).Level("", 0).ToSvg();
        lock (Gate)
        {
            _figure ??= Start(Draw);
        }
    }

    /// <summary>For the decoder's fit. It reads the folder as the monitor does.</summary>
    public static void StartWithRun(string folder)
    {
        lock (Gate)
        {
            _report ??= Start(() => RunReport.Render(new RunWatcher(folder, TimeProvider.System).Look()));
        }
    }

    /// <summary>The process must not end in the middle of native code.</summary>
    public static Task FinishAsync()
    {
        lock (Gate)
        {
            return Task.WhenAll(_figure ?? Task.CompletedTask, _report ?? Task.CompletedTask);
        }
    }

    private static Task<string?> Start(Func<string> draw) =>
        SpareThread.Run(() =>
        {
            try
            {
                return FigureException.Guard(draw);
            }
            catch (FigureException)
            {
                // The report will meet the same error, and say so.
                return null;
            }
        });
}

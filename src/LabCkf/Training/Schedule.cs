namespace LabCkf;

/// <summary>How the trainers' steps and probes change over a run and with the order.</summary>
internal static class Schedule
{
    /// <summary>From 0 at the first iteration towards 1 at the last.</summary>
    public static double Progress(int iteration, int plannedIterations) =>
        Math.Min(1, (double)iteration / plannedIterations);

    /// <summary>Geometric, as <paramref name="progress"/> goes from 0 to 1.</summary>
    public static double Exponential(double start, double end, double progress) =>
        start * Math.Pow(end / start, progress);

    /// <summary>The distance between neighbouring points, relative to that among 64.</summary>
    public static double SpacingScale(int order) => Math.Sqrt(63.0 / (order - 1));
}

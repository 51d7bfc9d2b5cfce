namespace LabCkf.Wiring;

/// <summary>What the user asked of Slurm. The values are Slurm's to check.</summary>
/// <param name="Launcher">The command that runs a task, before the submission's folder and the task's number.</param>
/// <param name="Arguments">For sbatch.</param>
/// <param name="MostAtOnce">Tasks of the array, or null for no limit.</param>
/// <param name="MostTasks">The size of the array, or null for as many as the cluster takes.</param>
internal sealed record SlurmRequest(
    IReadOnlyList<string> Launcher,
    IReadOnlyList<string> Arguments,
    int? MostAtOnce,
    int? MostTasks
)
{
    public const string MostTasksKey = "max_tasks";

    private const int LargestArray = 4_000_001;

    /// <param name="settings">By the names of sbatch's options, and <see cref="MostTasksKey"/>.</param>
    public static SlurmRequest For(SweepWork sweep, Request settings, IReadOnlyList<string> launcher)
    {
        if (sweep.Plan.Cells.Any(cell => cell.OnRealBench))
        {
            throw new BadInputException(
                "A sweep on a bench cannot go to Slurm, which may kill a job before the instruments are safe. "
                    + "Run it on the bench's PC without --slurm."
            );
        }

        // The user's program may drive a bench, so it runs alone unless they say otherwise.
        return new SlurmRequest(
            launcher,
            [.. settings.Without(MostTasksKey).All.Select(given => $"--{given.Key}={given.Text}")],
            sweep.Jobs ?? (sweep.Plan.Cells.Any(cell => cell.RunsAlone) ? 1 : null),
            settings.Find(MostTasksKey)?.Count(LargestArray)
        );
    }
}

using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>tasks.json: the cells of each task, fixed so that a later edit of the sweep cannot shift them.</summary>
internal sealed record SlurmTasks(IReadOnlyList<SweepCell[]> Tasks)
{
    public const string FileName = "tasks.json";

    public int FormatVersion { get; init; } = SweepPlan.Format;

    /// <summary>What a node does for one task of the array.</summary>
    public static async Task<FailureKind> RunAsync(
        string submission,
        int task,
        LabContext context,
        CancellationToken cancellation
    )
    {
        SlurmTasks stored = SweepFolder.ReadJson<SlurmTasks>(Path.Combine(submission, FileName));
        SweepCell[] cells = stored.Tasks.ElementAtOrDefault(task)
            ?? throw new BadInputException(
                $"{submission} has no task {task}. Submit the sweep with labckf sweep --slurm."
            );
        var runner = new SweepRunner(SweepOf(submission), context);
        await runner.RunAsync(cells, jobs: 1, cancellation);
        return runner.WorstFailure;
    }

    /// <summary>What the last job does: scores the winner and collects the results.</summary>
    public static Task<CollectedSweep> CollectAsync(
        string submission,
        LabContext context,
        CancellationToken cancellation
    )
    {
        SweepFolder folder = SweepOf(submission);
        return new SweepRunner(folder, context).FinishAsync(folder.ReadPlan(), cells: [], jobs: 1, cancellation);
    }

    private static SweepFolder SweepOf(string submission) => new(Path.Combine(submission, "..", ".."));
}

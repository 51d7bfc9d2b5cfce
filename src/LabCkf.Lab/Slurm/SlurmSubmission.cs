using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <param name="Jobs">Slurm's numbers for them.</param>
internal sealed record SubmittedSweep(string Folder, IReadOnlyList<string> Jobs, int Cells, int Tasks);

/// <summary>One submission, in slurm/N: an array of the cells still to run, then a job that collects them.</summary>
internal static class SlurmSubmission
{
    private const string ScriptName = "job.sh";

    public static async Task<SubmittedSweep> SubmitAsync(
        SweepFolder folder,
        SweepPlan plan,
        SlurmRequest request,
        LabContext context,
        CancellationToken cancellation
    )
    {
        SweepCell[][] groups = SweepRunner.Pending(folder, plan.Cells);
        int clusterMost = await SlurmClient.MostArrayTasksAsync(cancellation);
        SweepCell[][] tasks = Deal(groups, Math.Min(clusterMost, request.MostTasks ?? clusterMost));
        string here = Enumerable
            .Range(1, int.MaxValue)
            .Select(number => Path.Combine(folder[SlurmQueue.FolderName], Invariant($"{number}")))
            .First(path => !Path.Exists(path));
        var jobs = new List<SlurmJob>();
        async Task SubmitOneAsync(params string[] own)
        {
            jobs.Add(
                await SlurmClient.SubmitAsync([
                    .. own,
                    $"--job-name={SlurmQueue.JobName(folder)}",
                    $"--chdir={here}",
                    "--ntasks=1",
                    "--requeue",
                    "--open-mode=append",
                    .. request.Arguments,
                    Path.Combine(here, ScriptName),
                ])
            );
            SlurmQueue.Record(folder, here, jobs);
        }

        // MaxSubmitJobs depends on the account, the QOS and what else is queued, so only sbatch can tell what fits.
        async Task SubmitArrayAsync()
        {
            string atOnce = request.MostAtOnce is { } most ? Invariant($"%{most}") : "";
            while (jobs.Count == 0)
            {
                SweepFolder.WriteJson(Path.Combine(here, SlurmTasks.FileName), new SlurmTasks(tasks));
                try
                {
                    await SubmitOneAsync(
                        Invariant($"--array=0-{tasks.Length - 1}{atOnce}"),
                        Output(here, "task-%a.log")
                    );
                }
                catch (BadInputException refusal) when (tasks.Length > 1 && SlurmClient.IsOverSubmitLimit(refusal))
                {
                    tasks = Deal(groups, tasks.Length * 3 / 4);
                }
            }
        }

        Directory.CreateDirectory(here);
        AtomicFile.WriteText(Path.Combine(here, ScriptName), Script(here, request.Launcher));
        try
        {
            if (tasks.Length > 0)
            {
                await SubmitArrayAsync();
                Array.ForEach([.. groups.SelectMany(group => group)], cell => File.Delete(folder.ErrorOf(cell.Name)));
            }

            await SubmitOneAsync([
                .. jobs.Select(array => $"--dependency=afterany:{array.Number}"),
                Output(here, "task-collect.log"),
            ]);
        }
        catch (BadInputException) when (jobs.Count == 0)
        {
            Directory.Delete(here, recursive: true);
            throw;
        }
        catch (BadInputException error)
        {
            context.Warn(
                "The cells are queued, but not the job that collects them. "
                    + $"When they have ended, give this command again. {error.Message}"
            );
        }

        if (tasks.Length < groups.Length)
        {
            string limit = tasks.Length == request.MostTasks ? "--max-tasks" : "This cluster";
            int trainings = ((groups.Length - 1) / tasks.Length) + 1;
            context.Note(
                $"{limit} keeps the array to {tasks.Length} tasks, so a task does up to {trainings} trainings "
                    + "within its time limit."
            );
        }

        int cells = tasks.Sum(task => task.Length);
        return new SubmittedSweep(folder.Root, [.. jobs.Select(job => job.Number)], cells, tasks.Length);
    }

    /// <summary>Every word that is not ours stands in single quotes, and no option of sbatch is in it.</summary>
    private static string Script(string submission, IEnumerable<string> launcher)
    {
        string command = string.Join(' ', launcher.Append(submission).Select(Quoted));
        return $$"""
            #!/bin/sh
            # Runs one task of the array, or collects the results. Started again, it resumes.
            export DOTNET_PROCESSOR_COUNT="${SLURM_CPUS_ON_NODE:-1}"
            exec {{command}} ${SLURM_ARRAY_TASK_ID:-} >> "task-${SLURM_ARRAY_TASK_ID:-collect}.log" 2>&1

            """;
    }

    private static SweepCell[][] Deal(SweepCell[][] groups, int mostTasks) =>
        [
            .. groups
                .Index()
                .GroupBy(group => group.Index % mostTasks, group => group.Item)
                .Select(task => task.SelectMany(group => group).ToArray()),
        ];

    // Slurm reads a % anywhere in the path as a pattern, and no pattern at all beside a backslash. The script
    // writes the log itself, so such a folder loses only Slurm's own remarks, such as that the time ran out.
    private static string Output(string submission, string pattern) =>
        submission.Contains('\\', StringComparison.Ordinal)
            ? "--output=/dev/null"
            : $"--output={submission.Replace("%", "%%", StringComparison.Ordinal)}/{pattern}";

    private static string Quoted(string word) => $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}

using System.Security.Cryptography;
using System.Text;
using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <param name="Jobs">Slurm's numbers for them.</param>
internal sealed record SubmittedSweep(string Folder, IReadOnlyList<string> Jobs, int Cells, int Tasks);

/// <summary>One submission, in slurm/N of the sweep's folder: an array of the cells still to run, then a job that collects them.</summary>
internal static class SlurmSubmission
{
    private const string FolderName = "slurm";
    private const string JobsName = "jobs.txt";
    private const string ScriptName = "job.sh";

    /// <summary>Safe to type, and another for each folder.</summary>
    public static string JobName(SweepFolder folder) =>
        $"labckf-{string.Concat(Path.GetFileName(folder.Root).Where(char.IsAsciiLetterOrDigit).Take(20))}-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(folder.Root)))[..6]}";

    /// <summary>The sweep's jobs that have not ended, counted by state. Slurm is asked only about a sweep that was submitted.</summary>
    public static async Task<IReadOnlyDictionary<string, int>> QueuedAsync(
        SweepFolder folder,
        LabContext context,
        CancellationToken cancellation
    )
    {
        // A line holds a job's name and number, then its cluster if sbatch named one.
        (string Name, SlurmJob Job)[] submitted = Directory.Exists(folder[FolderName])
            ?
            [
                .. Directory
                    .GetFiles(folder[FolderName], JobsName, SearchOption.AllDirectories)
                    .SelectMany(File.ReadLines)
                    .Select(line => line.Split(' '))
                    .Where(words => words.Length is 2 or 3)
                    .Select(words => (words[0], new SlurmJob(words[1], words.ElementAtOrDefault(2)))),
            ]
            : [];
        try
        {
            List<(SlurmJob Job, string State)> queue = [];
            foreach (IGrouping<string?, string> names in submitted.GroupBy(each => each.Job.Cluster, each => each.Name))
            {
                queue.AddRange(await SlurmClient.QueueAsync(names.Distinct(), cluster: names.Key, cancellation));
            }

            return queue
                .Where(entry => submitted.Any(ours => ours.Job == entry.Job))
                .CountBy(entry => entry.State)
                .ToDictionary();
        }
        catch (BadInputException error)
        {
            // As when the folder has been copied to a PC. Each cell's lock still keeps two processes out of one run.
            context.Note($"Slurm's queue is unknown. {error.Message.Split(". ")[0]}.");
            return new Dictionary<string, int>();
        }
    }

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
            .Select(number => Path.Combine(folder[FolderName], Invariant($"{number}")))
            .First(path => !Path.Exists(path));
        var jobs = new List<SlurmJob>();
        async Task SubmitOneAsync(params string[] own)
        {
            jobs.Add(
                await SlurmClient.SubmitAsync([
                    .. own,
                    $"--job-name={JobName(folder)}",
                    $"--chdir={here}",
                    "--ntasks=1",
                    "--requeue",
                    "--open-mode=append",
                    .. request.Arguments,
                    Path.Combine(here, ScriptName),
                ])
            );
            AtomicFile.WriteText(
                Path.Combine(here, JobsName),
                string.Concat(jobs.Select(job => $"{JobName(folder)} {job.Number} {job.Cluster}".TrimEnd() + "\n"))
            );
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

    /// <summary>Every word that is not ours stands in single quotes, and no option of sbatch is in the script at all.</summary>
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
        $"--output={(submission.Contains('\\', StringComparison.Ordinal) ? "/dev/null" : $"{submission.Replace("%", "%%", StringComparison.Ordinal)}/{pattern}")}";

    private static string Quoted(string word) => $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}

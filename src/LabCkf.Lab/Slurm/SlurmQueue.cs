using System.Security.Cryptography;
using System.Text;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Remembers which jobs are a sweep's, and finds them in Slurm's queue.</summary>
internal static class SlurmQueue
{
    public const string FolderName = "slurm";

    // A line holds a job's name and number, then its cluster if sbatch named one.
    private const string JobsName = "jobs.txt";

    /// <summary>Safe to type, and another for each folder.</summary>
    public static string JobName(SweepFolder folder)
    {
        string readable = string.Concat(Path.GetFileName(folder.Root).Where(char.IsAsciiLetterOrDigit).Take(20));
        string hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(folder.Root)));
        return $"labckf-{readable}-{hash[..6]}";
    }

    public static void Record(SweepFolder folder, string submission, IEnumerable<SlurmJob> jobs)
    {
        IEnumerable<string> lines = jobs.Select(job => $"{JobName(folder)} {job.Number} {job.Cluster}".TrimEnd());
        AtomicFile.WriteText(Path.Combine(submission, JobsName), string.Concat(lines.Select(line => line + "\n")));
    }

    /// <summary>The sweep's jobs that have not ended, by state. Slurm is asked only if any were submitted.</summary>
    public static async Task<IReadOnlyDictionary<string, int>> CountAsync(
        SweepFolder folder,
        LabContext context,
        CancellationToken cancellation
    )
    {
        (string Name, SlurmJob Job)[] submitted = Directory.Exists(folder[FolderName]) ? [.. Recorded(folder)] : [];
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

    private static IEnumerable<(string Name, SlurmJob Job)> Recorded(SweepFolder folder) =>
        Directory
            .GetFiles(folder[FolderName], JobsName, SearchOption.AllDirectories)
            .SelectMany(File.ReadLines)
            .Select(line => line.Split(' '))
            .Where(words => words.Length is 2 or 3)
            .Select(words => (words[0], new SlurmJob(words[1], words.ElementAtOrDefault(2))));
}

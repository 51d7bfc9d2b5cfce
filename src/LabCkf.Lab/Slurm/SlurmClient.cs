using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace LabCkf.Wiring;

/// <param name="Cluster">Null for the one that this login node belongs to.</param>
internal sealed record SlurmJob(string Number, string? Cluster);

/// <summary>Slurm's own commands, found on the PATH and started without a shell.</summary>
internal static partial class SlurmClient
{
    // Slurm's default, for a cluster that does not tell.
    private const int UsualArraySize = 1001;

    public static async Task<SlurmJob> SubmitAsync(IEnumerable<string> arguments)
    {
        // Never cancelled: a job could be queued and its number lost.
        string reply = await RunAsync("sbatch", ["--parsable", .. arguments], CancellationToken.None);
        Match job = JobNumber().Matches(reply).LastOrDefault()
            ?? throw new BadInputException(
                $"sbatch gave no job number, but '{reply.Trim()}'. Look at squeue before trying again."
            );
        return new SlurmJob(job.Groups[1].Value, job.Groups[2].Success ? job.Groups[2].Value : null);
    }

    /// <summary>Whether sbatch refused because the user, the account or the QOS may not queue so many jobs.</summary>
    public static bool IsOverSubmitLimit(BadInputException refusal) =>
        refusal.Message.Contains("SubmitJob", StringComparison.Ordinal);

    /// <summary>The jobs of these names that have not ended, each task of an array apart.</summary>
    public static async Task<IEnumerable<(SlurmJob Job, string State)>> QueueAsync(
        IEnumerable<string> names,
        string? cluster,
        CancellationToken cancellation
    )
    {
        string[] where = cluster is null ? [] : [$"--clusters={cluster}"];
        string queue = await RunAsync(
            "squeue",
            ["--noheader", "--array", "--all", $"--name={string.Join(',', names)}", "--format=%F %T", .. where],
            cancellation
        );
        return queue
            .Split('\n')
            .Select(line => line.Trim().Split(' '))
            .Where(words => words.Length == 2)
            .Select(words => (new SlurmJob(words[0], cluster), words[1].ToLowerInvariant()));
    }

    /// <summary>The least of MaxArraySize and the scheduler's max_array_tasks.</summary>
    public static async Task<int> MostArrayTasksAsync(CancellationToken cancellation)
    {
        try
        {
            return ArrayLimit()
                .Matches(await RunAsync("scontrol", ["show", "config"], cancellation))
                .Select(limit => int.Parse(limit.Groups[1].Value, CultureInfo.InvariantCulture))
                .DefaultIfEmpty(UsualArraySize)
                .Min();
        }
        catch (BadInputException)
        {
            return UsualArraySize;
        }
    }

    /// <summary>Whether a variable of the user's would change what we ask of this program.</summary>
    private static bool Interferes(string program, string variable) =>
        program switch
        {
            // The first two would make the collecting job a task of an array. With the third, sbatch reports a
            // failed task as its own failure.
            "sbatch" => variable is "SLURM_ARRAY_TASK_ID" or "SBATCH_ARRAY_INX" or "SBATCH_WAIT",

            // These filter or reshape the list, or ask another cluster, and so hide jobs.
            "squeue" => variable == "SLURM_CLUSTERS" || variable.StartsWith("SQUEUE_", StringComparison.Ordinal),
            _ => false,
        };

    private static async Task<string> RunAsync(string program, string[] arguments, CancellationToken cancellation)
    {
        try
        {
            var start = new ProcessStartInfo(program, arguments)
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            };

            foreach (string variable in start.Environment.Keys.Where(name => Interferes(program, name)).ToList())
            {
                start.Environment.Remove(variable);
            }

            using Process process = Process.Start(start)!;
            using CancellationTokenRegistration stop = cancellation.Register(process.Kill);
            string[] said = await Task.WhenAll(
                process.StandardOutput.ReadToEndAsync(cancellation),
                process.StandardError.ReadToEndAsync(cancellation)
            );
            await process.WaitForExitAsync(cancellation);
            return process.ExitCode == 0
                ? said[0]
                : throw new BadInputException(
                    $"Slurm refused: {said[1].Trim().TrimEnd('.').ReplaceLineEndings("; ")}. "
                        + "Check the options against your cluster's guide."
                );
        }
        catch (Win32Exception error)
        {
            throw new BadInputException(
                $"There is no {program} on the PATH. Run this on the cluster's login node.",
                error
            );
        }
    }

    [GeneratedRegex(@"^(\d+)(?:;(\S+))?\s*$", RegexOptions.Multiline)]
    private static partial Regex JobNumber();

    [GeneratedRegex(
        @"(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)([1-9]\d{0,8})\b",
        RegexOptions.Multiline | RegexOptions.IgnoreCase
    )]
    private static partial Regex ArrayLimit();
}

using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace LabCkf.Cli;

/// <summary>Slurm's own commands, found on the PATH and started without a shell.</summary>
internal static partial class SlurmClient
{
    // Slurm's default, for a cluster that does not tell.
    private const int UsualArraySize = 1001;

    /// <returns>The job's number.</returns>
    public static async Task<string> SubmitAsync(IEnumerable<string> arguments)
    {
        // Never cancelled: a job could be queued and its number lost.
        string reply = await RunAsync("sbatch", ["--parsable", .. arguments], CancellationToken.None);
        return JobNumber().Matches(reply).LastOrDefault()?.Groups[1].Value
            ?? throw new BadInputException(
                $"sbatch gave no job number, but '{reply.Trim()}'. Look at squeue before trying again."
            );
    }

    /// <summary>The user's jobs of one name that have not ended, each task of an array apart.</summary>
    public static async Task<IEnumerable<(string Job, string State)>> QueueAsync(
        string name,
        CancellationToken cancellation
    ) =>
        (await RunAsync("squeue", ["--noheader", "--array", "--all", $"--name={name}", "--format=%F %T"], cancellation))
            .Split('\n')
            .Select(line => line.Trim().Split(' '))
            .Where(words => words.Length == 2)
            .Select(words => (words[0], words[1].ToLowerInvariant()));

    public static async Task<int> MostArrayTasksAsync(CancellationToken cancellation)
    {
        try
        {
            Match size = ArraySize().Match(await RunAsync("scontrol", ["show", "config"], cancellation));
            return size.Success ? int.Parse(size.Groups[1].Value, CultureInfo.InvariantCulture) : UsualArraySize;
        }
        catch (BadInputException)
        {
            return UsualArraySize;
        }
    }

    private static async Task<string> RunAsync(string program, string[] arguments, CancellationToken cancellation)
    {
        try
        {
            var start = new ProcessStartInfo(program, arguments)
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            };

            // Submitted from a task of another array, the collecting job would inherit that task's number.
            start.Environment.Remove("SLURM_ARRAY_TASK_ID");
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
                    $"Slurm refused: {said[1].Trim().TrimEnd('.').ReplaceLineEndings("; ")}. Check the options against your cluster's guide."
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

    [GeneratedRegex(@"^(\d+)(;\S+)?\s*$", RegexOptions.Multiline)]
    private static partial Regex JobNumber();

    [GeneratedRegex(@"^MaxArraySize\s*=\s*([1-9]\d{0,8})\s*$", RegexOptions.Multiline)]
    private static partial Regex ArraySize();
}

using System.Diagnostics;
using System.Globalization;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace LabCkf.Benchmarks;

/// <summary>Times two builds of the command in turns, so that a change in the machine's speed touches both.</summary>
internal static class CommandTimes
{
    private const string Usage = "Usage: time OLD_COMMAND NEW_COMMAND [PAIRS [ARGUMENT...]]. The default is 3 train.";
    private const int DefaultPairs = 3;

    // Linux forgets a process's CPU time when it ends, so it is read this often. The last interval is lost.
    private static readonly TimeSpan ReadingInterval = TimeSpan.FromMilliseconds(20);

    public static async Task<int> RunAsync(string[] arguments)
    {
        int pairs = DefaultPairs;
        if (
            arguments is not [var oldCommand, var newCommand, ..]
            || !File.Exists(oldCommand)
            || !File.Exists(newCommand)
            || (arguments.Length > 2 && !int.TryParse(arguments[2], CultureInfo.InvariantCulture, out pairs))
            || pairs < 1
        )
        {
            await Console.Error.WriteLineAsync(Usage);
            return 2;
        }

        string[] words = arguments.Length > 3 ? arguments[3..] : ["train"];
        Console.WriteLine($"labckf {string.Join(' ', words)}, on {Environment.ProcessorCount} cores, in seconds");
        Console.WriteLine("  pair  old wall  new wall     ratio   old CPU   new CPU     ratio");
        List<double[]> rows = [];
        for (int pair = 1; pair <= pairs; pair++)
        {
            Times old = await TimeAsync(oldCommand, words);
            Times now = await TimeAsync(newCommand, words);
            double wallRatio = now.WallSeconds / old.WallSeconds;
            double cpuRatio = now.CpuSeconds / old.CpuSeconds;
            rows.Add([old.WallSeconds, now.WallSeconds, wallRatio, old.CpuSeconds, now.CpuSeconds, cpuRatio]);
            Print(Invariant($"{pair}"), rows[^1]);
        }

        Print("median", rows[0].Select((_, column) => rows.Select(row => row[column]).Median()));
        return 0;
    }

    private static void Print(string label, IEnumerable<double> values) =>
        Console.WriteLine(label.PadLeft(6) + string.Concat(values.Select(value => Invariant($"{value, 10:F3}"))));

    private static async Task<Times> TimeAsync(string command, string[] words)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("labckf-time-");
        var start = new ProcessStartInfo(Path.GetFullPath(command), words)
        {
            WorkingDirectory = folder.FullName,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        var watch = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> errors = process.StandardError.ReadToEndAsync();
        double cpuSeconds = 0;
        while (!process.WaitForExit(ReadingInterval))
        {
            cpuSeconds = CpuSecondsOf(process) ?? cpuSeconds;
        }

        var times = new Times(watch.Elapsed.TotalSeconds, cpuSeconds);
        await Task.WhenAll(output, errors);
        folder.Delete(recursive: true);
        return process.ExitCode == 0 ? times : throw new InvalidOperationException($"{command} failed: {await errors}");
    }

    /// <summary>Null if the process has just ended.</summary>
    private static double? CpuSecondsOf(Process process)
    {
        try
        {
            return process.TotalProcessorTime.TotalSeconds;
        }
        catch (Exception error) when (error is InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            return null;
        }
    }

    private readonly record struct Times(double WallSeconds, double CpuSeconds);
}

using System.Text.Json.Nodes;
using LabCkf.Cli;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Benchmarks;

/// <summary>A run of the real <c>labckf track</c>, read back from its folder as any other program would.</summary>
internal sealed class TrackedRun(string folder)
{
    public JsonObject Summary { get; } = RunManifest.Read(folder).Tracking!.ToJson();

    /// <summary>The final test's, of what was then in service.</summary>
    public JsonNode Mi { get; } = RunManifest.Read(folder).Results!.ToJson()["mi"]!;

    /// <summary>Promotions and rollbacks.</summary>
    public (int Number, int Iteration)[] Changes { get; } =
    [
        .. EventLog
            .Read(Path.Combine(folder, RunFolder.EventsName))
            .Where(TrackingRecord.IsChange)
            .Select(line => ((int)line["promotion"]!, (int)line["iteration"]!)),
    ];

    /// <summary>
    /// Tracks into the folder, unless that has been done already. Off a bench, the final test is left as small as it
    /// can be.
    /// </summary>
    public static async Task<TrackedRun> MakeAsync(string folder, params string[] arguments)
    {
        string[] test = arguments.Contains("--bench") ? [] : ["--runs", "1", "--symbols", "1000"];
        string[] command = Directory.Exists(folder)
            ? ["resume", folder]
            : ["track", .. arguments, .. test, "--out", folder];

        // Kept in memory, a long run's messages would be measured as its own growth.
        string log = folder + ".log";
        await using var errors = new StreamWriter(log);
        return
            await Cli.CommandLine.RunAsync(command, new Terminal(TextWriter.Null, errors), CancellationToken.None) == 0
            ? new TrackedRun(folder)
            : throw new InvalidOperationException($"labckf failed. See {log}.");
    }

    public Constellation Promotion(int number) =>
        ConstellationCsv.Load(Path.Combine(folder, TrackingRecord.FileOf(number)));

    /// <summary>What is in service once this many iterations have passed.</summary>
    public Constellation InServiceAfter(int iterations) =>
        Promotion(Changes.LastOrDefault(change => change.Iteration <= iterations).Number);
}

using System.Text.Json.Nodes;
using BenchmarkDotNet.Attributes;
using LabCkf.Cli;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Benchmarks;

/// <summary>
/// What the monitor does for a page: the first look at a run, which reads its whole log, and each later one.
/// </summary>
[MemoryDiagnoser]
public class MonitorBenchmarks
{
    private string _run;
    private RunWatcher _watcher;

    [Params(1000, 100_000)]
    public int Iterations { get; set; }

    [GlobalSetup]
    public void WriteRun()
    {
        _run = Directory.CreateTempSubdirectory("labckf-monitor").FullName;
        JsonObject manifest = RunManifest.New("train", "A long run", []).ToJson();
        File.WriteAllText(Path.Combine(_run, RunFolder.ManifestName), manifest.ToJsonString());
        File.WriteAllLines(
            Path.Combine(_run, RunFolder.EventsName),
            Enumerable
                .Range(1, Iterations)
                .Select(n =>
                    Invariant(
                        $$"""{"kind":"iteration","time":"{{TimeProvider.System.GetUtcNow():O}}","iteration":{{n}},"rate":{{5 + (0.1 * Math.Sin(n)):F6}},"symbols":{{131_072L * n}},"frames":{{n}},"queries":{{n}},"uploads":0,"seconds":{{n}}}"""
                    )
                )
        );
        _watcher = new RunWatcher(_run, TimeProvider.System);
        _watcher.Look();
    }

    [GlobalCleanup]
    public void RemoveRun() => Directory.Delete(_run, recursive: true);

    [Benchmark(Baseline = true)]
    public byte[] FirstLook() => MonitorJson.State(new RunWatcher(_run, TimeProvider.System).Look());

    [Benchmark]
    public byte[] LaterLook() => MonitorJson.State(_watcher.Look());
}

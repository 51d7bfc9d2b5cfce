using System.Text.Json.Nodes;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Benchmarks;

/// <summary>
/// Memory and disk over 300 000 small iterations, on a link that jumps, and with a rule so lax that promotions never
/// cease.
/// </summary>
internal static class LongRun
{
    private const int Iterations = 300_000,
        Stretches = 6;

    private const string Experiment = """
        channel = "nlpn"
        order = 8
        nlpn = { spans = 1, gamma_per_w_km = 30, noise_figure_db = 22 }
        ckf = { probe_pairs = 3, frame_symbols = 128 }

        [track]
        drift = "gamma_per_w_km 0:0 500:0 500:40 repeat:1000"
        probe_every = 20
        promote_sigmas = 1
        min_gain_bits = 0
        keep_promotions = 100
        """;

    public static async Task<string> MeasureAsync(string folder, int seed)
    {
        string run = Path.Combine(Directory.CreateDirectory(folder).FullName, Invariant($"long-{seed}")),
            file = Path.Combine(folder, "long.toml");
        await File.WriteAllTextAsync(file, Experiment);
        Task<TrackedRun> tracking = Task.Run(() =>
            TrackedRun.MakeAsync(
                run,
                "qam",
                "--experiment",
                file,
                "--seed",
                Invariant($"{seed}"),
                "--iterations",
                Invariant($"{Iterations}")
            )
        );
        var samples = new List<(int Iteration, long Heap, long WorkingSet, long Disk)>();
        while (await Task.WhenAny(tracking, Task.Delay(1000)) != tracking)
        {
            if (
                File.Exists(Path.Combine(run, RunFolder.ManifestName))
                && RunManifest.Read(run).Tracking?.Iterations is > 0 and < Iterations and int iteration
            )
            {
                samples.Add((iteration, LiveBytes(), Environment.WorkingSet, Bytes(run)));
            }
        }

        JsonObject summary = (await tracking).Summary;
        IEnumerable<string> rows = samples
            .GroupBy(sample => (sample.Iteration * Stretches / Iterations) + 1)
            .Select(stretch =>
                Invariant($"  to {stretch.Key * Iterations / Stretches, 6}: ")
                + Invariant($"live heap {stretch.Min(s => s.Heap) / 1e6:F2} MB, working set up to ")
                + Invariant($"{stretch.Max(s => s.WorkingSet) / 1e6:F0} MB, folder up to ")
                + Invariant($"{stretch.Max(s => s.Disk) / 1e6:F1} MB")
            );
        return string.Join(
            Environment.NewLine,
            rows.Prepend(
                $"{summary["promotions"]} promotions and {summary["rollbacks"]} rollbacks, at "
                    + $"{summary["iteration_symbols"]} symbols an iteration"
            )
        );
    }

    // GetTotalMemory is far out while another thread allocates.
    private static long LiveBytes()
    {
        GC.Collect();
        return GC.GetGCMemoryInfo(GCKind.FullBlocking).PromotedBytes;
    }

    // A file may be renamed between being listed and being measured.
    private static long Bytes(string run) =>
        Directory
            .GetFiles(run, "*", SearchOption.AllDirectories)
            .Sum(path => new FileInfo(path) is { Exists: true } file ? file.Length : 0);
}

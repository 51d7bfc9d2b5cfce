using System.Globalization;
using LabCkf.Channels;
using LabCkf.Cli;
using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Benchmarks;

/// <summary>
/// The <c>track</c> command: longer experiments than those of docs/results/tracking.md.
/// Every rate is from a test of its own, on noise that the tracker never met.
/// </summary>
internal sealed class TrackingResults(string folder)
{
    private const ulong TestSeed = 1000;
    private const int StepAt = 100;

    /// <param name="arguments">
    /// A folder, which keeps the runs so that nothing is done twice; the cases; the seeds.
    /// </param>
    public static async Task<int> RunAsync(string[] arguments)
    {
        var results = new TrackingResults(arguments.FirstOrDefault() ?? "");
        var cases = new Dictionary<string, Func<int, Task<string>>>
        {
            ["step"] = seed => results.StepAsync("step", seed, "--drift", $"snr_db {StepAt}:16"),
            ["bench"] = seed =>
                results.StepAsync(
                    "bench",
                    seed,
                    "--bench",
                    "virtual",
                    "--no-replay",
                    "--drift",
                    $"attenuation_db {StepAt}:14"
                ),
            ["ramp"] = results.RampAsync,
            ["steady20"] = async seed =>
                await results.SteadyAsync("steady20", seed, await results.TrainedAsync(20, seed), snrDb: 20),

            // From QAM there is something to gain, and the last promotions are close calls.
            ["steady17"] = seed => results.SteadyAsync("steady17", seed, "qam", snrDb: 17),
            ["gain16"] = seed => results.GainAsync("gain16", seed, 16, new([], "snr_db", Good: 16, Poor: 12)),
            ["gain64"] = seed => results.GainAsync("gain64", seed, 64, new([], "snr_db", Good: 20, Poor: 16)),
            ["gainbench"] = seed =>
                results.GainAsync(
                    "gainbench",
                    seed,
                    16,
                    new(["--bench", "virtual", "--no-replay", "--snr", "16"], "attenuation_db", Good: 10, Poor: 14)
                ),
            ["long"] = seed => LongRun.MeasureAsync(arguments[0], seed),
        };
        int[] seeds =
        [
            .. arguments
                .Skip(1)
                .Select(word => int.TryParse(word, CultureInfo.InvariantCulture, out int seed) ? seed : 0)
                .Where(seed => seed > 0),
        ];
        string[] names = [.. arguments.Skip(1).Where(cases.ContainsKey)];
        if (arguments.Length != 1 + names.Length + seeds.Length)
        {
            Console.Error.WriteLine($"Usage: track FOLDER [{string.Join(' ', cases.Keys)}] [SEED ...]");
            return 2;
        }

        foreach (string name in names.Length > 0 ? names : [.. cases.Keys])
        {
            foreach (int seed in seeds.Length > 0 ? seeds : [1, 2, 3])
            {
                Console.WriteLine(Invariant($"{name}, seed {seed}: {await cases[name](seed)}"));
            }
        }

        return 0;
    }

    private static async Task<RateSummary> TrueRateAsync(
        Constellation constellation,
        double snrDb,
        int runs,
        int testNumber = 0
    ) =>
        (
            await Evaluator.ScoreAsync(
                new BpsChannel(new BpsSettings { SnrDb = snrDb }),
                constellation,
                new TestSettings { Runs = runs },
                TestSeed + (ulong)testNumber,
                decoder: null,
                CancellationToken.None
            )
        ).Mi;

    private static string Account(TrackedRun run) =>
        Invariant($"{run.Summary["promotions"]} promotions, {run.Summary["rollbacks"]} rollbacks, ")
        + Invariant($"{run.Summary["rejected"]} rejected, {100 * (double)run.Summary["probe_share"]!:F1}% probes, ")
        + Invariant($"gain {(double)run.Summary["gain_bits"]!:F3}, cost {(double)run.Summary["cost_bits"]!:F3}");

    private async Task<string> StepAsync(string name, int seed, params string[] link)
    {
        TrackedRun run = await TrackAsync(
            name,
            seed,
            await TrainedAsync(20, seed),
            StepAt + 120,
            ["--snr", "20", "--max-probe-share", "1", .. link]
        );
        async Task<string> AfterAsync(int iterations) =>
            Invariant($"{(await TrueRateAsync(run.InServiceAfter(StepAt + iterations), 16, runs: 30)).Mean:F3}");
        int? first = run.Changes.Select(change => (int?)change.Iteration - StepAt).FirstOrDefault(after => after > 0);
        string onBench = link.Contains("--bench")
            ? Invariant($"through the bench {(double)run.Mi["mean"]!:F3} ± {(double)run.Mi["ci95"]!:F3}, ")
                + Invariant($"{run.Summary["uploads"]} uploads; ")
            : "";
        return $"frozen {await AfterAsync(0)}, after 40 iterations {await AfterAsync(40)}, "
            + $"after 120 {await AfterAsync(120)}; first promotion after {first}; {onBench}{Account(run)}";
    }

    // Sampled every half dB. Both constellations meet the same noise at a point, and each point has noise of its own.
    private async Task<string> RampAsync(int seed)
    {
        const int Runs = 20;
        TrackedRun run = await TrackAsync(
            "ramp",
            seed,
            await TrainedAsync(20, seed),
            1000,
            "--snr",
            "20",
            "--drift",
            "snr_db 0:20 500:15 1000:20"
        );
        var shortfalls = new List<double>();
        for (int iteration = 50; iteration <= 1000; iteration += 50)
        {
            double snrDb = 15 + (Math.Abs(iteration - 500) / 100.0);
            RateSummary trained = await TrueRateAsync(
                ConstellationCsv.Load(await TrainedAsync(snrDb, seed: 1)),
                snrDb,
                Runs,
                iteration
            );
            shortfalls.Add(
                trained.Mean - (await TrueRateAsync(run.InServiceAfter(iteration), snrDb, Runs, iteration)).Mean
            );
        }

        return Invariant($"mean shortfall {shortfalls.Average():F3} (down {shortfalls[..10].Average():F3}, up ")
            + Invariant($"{shortfalls[10..].Average():F3}, worst {shortfalls.Max():F3}); {Account(run)}");
    }

    private async Task<string> SteadyAsync(string name, int seed, string start, double snrDb)
    {
        TrackedRun run = await TrackAsync(name, seed, start, 2000, "--snr", Invariant($"{snrDb}"));
        var rates = new List<RateSummary>();
        for (int number = 0; number <= run.Changes.Length; number++)
        {
            rates.Add(await TrueRateAsync(run.Promotion(number), snrDb, runs: 100));
        }

        IEnumerable<string> changes = rates
            .Skip(1)
            .Zip(rates, (after, before) => RateSummary.Of(after.PerRun.Zip(before.PerRun, (x, y) => x - y)))
            .Select(change => Invariant($"{change.Mean:+0.000;-0.000} ± {change.Ci95:F3}"));
        return Invariant($"true changes [{string.Join(", ", changes)}], ending at {rates[^1].Mean:F3}; {Account(run)}");
    }

    // A start made for the poor link is hard to beat there, and one made for the good link fails there.
    private async Task<string> GainAsync(string name, int seed, int order, GainAccuracy accuracy)
    {
        string report = "";
        foreach (int snrDb in order == 16 ? new[] { 12, 16 } : [16, 20])
        {
            string prefix = Path.Combine(folder, Invariant($"{name}-{seed}-from{snrDb}dB"));
            string lines = await accuracy.MeasureAsync(prefix, await TrainedAsync(snrDb, seed, order), seed);
            report += Invariant($"{Environment.NewLine} trained at {snrDb} dB:{lines}");
        }

        return report;
    }

    private Task<TrackedRun> TrackAsync(string name, int seed, string start, int iterations, params string[] options) =>
        TrackedRun.MakeAsync(
            Path.Combine(folder, Invariant($"{name}-{seed}")),
            [start, "--seed", Invariant($"{seed}"), "--iterations", Invariant($"{iterations}"), .. options]
        );

    /// <summary>The file of what <c>labckf train --order M --snr DB --seed N</c> gives.</summary>
    private async Task<string> TrainedAsync(double snrDb, int seed, int order = 64)
    {
        string path = Path.Combine(
            Directory.CreateDirectory(Path.Combine(folder, "trained")).FullName,
            Invariant($"{order}-{snrDb}dB-{seed}.csv")
        );
        if (!File.Exists(path))
        {
            var link = new BpsChannel(new BpsSettings { SnrDb = snrDb });
            ITrainer trainer = (
                new Experiment(BuiltIn.Catalog) with
                {
                    Order = order,
                    Seed = (ulong)seed,
                }
            ).CreateTrainer(link.Capabilities);
            for (int iteration = 0; iteration < trainer.Plan.DefaultIterations; iteration++)
            {
                await trainer.StepAsync(link, iteration, trainer.Plan.DefaultIterations, CancellationToken.None);
            }

            AtomicFile.WriteText(path, ConstellationCsv.Format(trainer.Constellation));
        }

        return path;
    }
}

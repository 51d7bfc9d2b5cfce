using System.Text.Json.Nodes;
using LabCkf.Channels;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>64 points trained through BPS at 20 dB.</summary>
public sealed class TrainedAt20dB : IAsyncLifetime, IDisposable
{
    private readonly TempFolder _folder = new();

    public string File => _folder["start.csv"];

    public async Task InitializeAsync()
    {
        const int Iterations = 50;
        var link = new BpsChannel(new BpsSettings { SnrDb = 20 });
        ITrainer trainer = new Experiment(BuiltIn.Catalog).CreateTrainer(link.Capabilities);
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            await trainer.StepAsync(link, iteration, Iterations, default);
        }

        AtomicFile.WriteText(File, ConstellationCsv.Format(trainer.Constellation));
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => _folder.Dispose();
}

/// <summary>
/// Short forms of the results in docs/results/tracking.md.
/// True rates come from tests that the tracker has no part in.
/// </summary>
public sealed class TrackingResultTests(TrainedAt20dB start) : IClassFixture<TrainedAt20dB>, IDisposable
{
    private readonly Tracked _tracked = new();

    public void Dispose() => _tracked.Dispose();

    [Fact]
    public async Task After_a_step_from_20_to_16_dB_the_rate_is_back_within_40_iterations_and_the_account_is_true()
    {
        JsonNode printed = await _tracked.TrackAsync(
            start.File,
            "bps.snr_db = 20\ntrack = { drift = 'snr_db 50:16', max_probe_share = 1 }",
            "--iterations 90"
        );

        double frozen = await TrueRateAsync(_tracked.InServiceAfter(50), 16),
            tracked = await TrueRateAsync(_tracked.InServiceAfter(90), 16);
        Assert.InRange(frozen, 2, 3.6);
        Assert.InRange(tracked, 4.63, 4.8);
        Assert.Equal(tracked, (double)printed["mi"]["mean"], 0.1);
        int servedFor = 90 - (int)_tracked.Changes.First(line => (int)line["iteration"] > 50)["iteration"];
        Assert.Equal((tracked - frozen) * servedFor / 90, (double)printed["tracking"]["gain_bits"], 0.1);
    }

    [Fact]
    public async Task On_a_ramp_the_service_stays_near_what_training_gives_within_the_default_cap()
    {
        await _tracked.TrackAsync(start.File, "track.drift = 'snr_db 0:20 200:18'", "--iterations 200");

        // Training at 18 dB gives 5.22, and the start left frozen about 4.9.
        Assert.InRange(await TrueRateAsync(_tracked.InServiceAfter(200), 18), 5.22 - 0.1, 5.3);
        Assert.InRange((double)_tracked.Summary["probe_share"], 0.1, 0.25);
    }

    [Fact]
    public async Task On_a_steady_link_with_noisy_trials_no_promotion_lowers_the_exact_rate()
    {
        const string Link =
            "channel = 'awgn'\norder = 16\nawgn.snr_db = 8\nckf = { probe_pairs = 3, frame_symbols = 512 }\n"
            + "track = { probe_every = 10, max_probe_share = 1 }";

        await _tracked.TrackAsync("qam", Link, "--iterations 1000");

        double[] rates =
        [
            .. Enumerable
                .Range(0, _tracked.Changes.Length + 1)
                .Select(number => AwgnQuadrature.Mi(_tracked.Promotion(number), 8)),
        ];
        Assert.InRange((int)_tracked.Summary["rejected"], 25, 1000);
        Assert.InRange(rates[^1] - rates[0], 0.03, 0.2);
        Assert.All(rates.Skip(1).Zip(rates), pair => Assert.True(pair.First > pair.Second - 0.01));
    }

    private static async Task<double> TrueRateAsync(Constellation constellation, double snrDb) =>
        (
            await Evaluator.ScoreAsync(
                new BpsChannel(new BpsSettings { SnrDb = snrDb }),
                constellation,
                new TestSettings { Runs = 10 },
                99,
                decoder: null,
                default
            )
        )
            .Mi
            .Mean;
}

using System.Text.Json.Nodes;
using LabCkf.Channels;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>16 points trained through BPS at 12 dB. Those that beat them at 16 dB lose lock at 12.</summary>
public sealed class TrainedAt12dB : IAsyncLifetime, IDisposable
{
    private readonly TempFolder _folder = new();

    public string File => _folder["start.csv"];

    public async Task InitializeAsync()
    {
        const int Iterations = 30;
        var link = new BpsChannel(new BpsSettings { SnrDb = 12 });
        ITrainer trainer = (new Experiment(BuiltIn.Catalog) with { Order = 16 }).CreateTrainer(link.Capabilities);
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            await trainer.StepAsync(link, iteration, Iterations, default);
        }

        AtomicFile.WriteText(File, ConstellationCsv.Format(trainer.Constellation));
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => _folder.Dispose();
}

/// <summary>The account of a run, held to a second run that is left frozen on the same link.</summary>
public sealed class TrackingGainTests(TrainedAt12dB start) : IClassFixture<TrainedAt12dB>, IDisposable
{
    // A quarter of the usual symbols in an iteration.
    private const string Short = "order = 16\nckf = { probe_pairs = 7, frame_symbols = 2048 }\n";

    private readonly Tracked _tracked = new(),
        _frozen = new();

    public void Dispose()
    {
        _tracked.Dispose();
        _frozen.Dispose();
    }

    [Theory]
    [InlineData("0:16 110:16 110:12")]
    [InlineData("0:10 110:10 110:16")]
    [InlineData("0:12 60:12 60:10 140:10 140:12")]
    [InlineData("0:16 100:16 200:10")]
    [InlineData("0:13 walk:0.25 within:10:16")]
    public async Task The_gain_is_that_over_a_frozen_run_and_the_net_gain_is_no_loss(string snrDb)
    {
        string link = $"{Short}track.drift = 'snr_db {snrDb}'";

        JsonNode tracked = (await _tracked.TrackAsync(start.File, link, "--iterations 200"))["tracking"];
        JsonNode frozen = (await _frozen.TrackAsync(start.File, link, "--iterations 200 --max-probe-share 0"))[
            "tracking"
        ];

        double trueGain = (double)tracked["mean_rate"] - (double)frozen["mean_rate"];
        Assert.NotEmpty(_tracked.Changes);
        Assert.Equal(trueGain, (double)tracked["gain_bits"], 0.03);
        Assert.InRange((double)tracked["net_gain_bits"], -0.02, 4);
        Assert.InRange(trueGain - (double)tracked["cost_bits"], -0.02, 4);
    }

    [Fact]
    public async Task It_goes_back_to_the_start_on_a_fall_and_to_its_successor_when_the_link_returns()
    {
        await _tracked.TrackAsync(
            start.File,
            Short + "track.drift = 'snr_db 0:16 100:16 100:12 130:12 130:16'",
            "--iterations 160"
        );

        JsonNode[] later = [.. _tracked.Changes.Where(line => (int)line["iteration"] > 100)];
        Assert.Equal(0, (int?)later[0]["restores"]);
        Assert.InRange((int)later[0]["iteration"], 101, 104);
        Assert.InRange((int)later[1]["restores"], 1, (int)later[0]["promotion"] - 1);
        Assert.InRange((int)later[1]["iteration"], 131, 150);
    }

    [Fact]
    public async Task A_link_that_keeps_undoing_promotions_is_left_on_the_start_before_much_is_lost()
    {
        await _tracked.TrackAsync(
            start.File,
            Short + "track.drift = 'snr_db 0:16 25:16 25:12 repeat:30'",
            "--iterations 300 --max-probe-share 1"
        );

        Assert.NotEmpty(_tracked.Events("rollback"));
        Assert.InRange((double)_tracked.Summary["net_gain_bits"], -0.02, 4);
    }
}

using System.Collections.Concurrent;
using System.Globalization;
using System.Numerics;
using System.Text.Json.Nodes;
using LabCkf.Api;

namespace LabCkf.Cli.Tests;

/// <summary>The public library, used as a program would use it.</summary>
public sealed class LabTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly ConcurrentQueue<LabProgress> _told = new();

    private Lab Lab => new() { Progress = new Listener(_told.Enqueue) };

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task It_trains_as_the_command_does_whatever_the_regional_format()
    {
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat.NumberDecimalSeparator = ",";
        await File.WriteAllTextAsync(_folder["brief.toml"], "final_test = 'gaussian-only'");
        Outcome typed = await Labckf.RunAsync(
            $"train {Labckf.Small} --iterations 4 --json --out",
            _folder["typed"],
            _folder["brief.toml"]
        );

        CultureInfo.CurrentCulture = commas;
        RunResult result = await Lab.TrainAsync(Training("called", iterations: 4));

        Assert.Same(commas, CultureInfo.CurrentCulture);
        Labckf.AssertSameRun(_folder["typed"], _folder["called"]);
        Assert.Equal((double)typed.Json["mi"]["mean"], result.Figures["mi"].Mean);
        Assert.Equal((double)typed.Json["mi"]["ci95"], result.Figures["mi"].Ci95);
        Assert.True(JsonNode.DeepEquals(typed.Json["settings"], JsonNode.Parse(result.Json)["settings"]));
        Assert.Equal(1, result.Points.Average(point => point.Magnitude * point.Magnitude), 1e-6);
        Assert.Equal(1, _told.Last(update => update.Stage == "Training").Fraction);
    }

    [Fact]
    public async Task A_cancelled_run_resumes_to_the_same_result()
    {
        using var stop = new CancellationTokenSource();
        var impatient = new Lab { Progress = new Listener(_ => stop.Cancel()) };
        RunResult whole = await Lab.TrainAsync(Training("whole", iterations: 4));

        OperationCanceledException error = await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            impatient.TrainAsync(Training("stopped", iterations: 4), stop.Token)
        );
        RunResult resumed = await Lab.ResumeAsync(_folder["stopped"]);

        Assert.Equal(stop.Token, error.CancellationToken);
        Assert.Equal(whole.Points, resumed.Points);
    }

    [Fact]
    public async Task What_the_progress_throws_comes_back_and_the_run_is_kept()
    {
        var lab = new Lab { Progress = new Listener(_ => throw new InvalidDataException()) };

        await Assert.ThrowsAsync<InvalidDataException>(() => lab.TrainAsync(Training("run", iterations: 1000)));

        Assert.Equal("interrupted", (string)Labckf.Manifest(_folder["run"])["outcome"]["status"]);
    }

    [Fact]
    public async Task It_scores_QPSK_at_its_known_rate_and_stores_nothing_unasked()
    {
        var options = new LabOptions
        {
            Settings =
            {
                ["channel"] = "awgn",
                ["awgn.snr_db"] = 0f,
                ["order"] = 4,
                ["test"] = new Dictionary<string, int> { ["runs"] = 2, ["symbols"] = 50_000 },
            },
        };

        RunResult result = await Lab.EvaluateAsync("qam", options);

        // Twice the capacity of a binary-input Gaussian channel at an SNR of 1, which is 0.486 bit.
        Assert.Equal(0.972, result.Figures["mi"].Mean, 0.02);
        Assert.Null(result.Folder);
    }

    [Fact]
    public async Task It_tracks_with_a_drift()
    {
        LabOptions options = Training("run", iterations: 3);
        options.Settings["track.drift"] = "snr_db 0:8 2:6";

        RunResult result = await Lab.TrackAsync("ipm", options);

        Assert.Equal(8, result.Points.Count);
        Assert.Equal(6, (double)JsonNode.Parse(result.Json)["tracking"]["link"].AsObject().Single().Value);
    }

    [Fact]
    public async Task It_scores_a_capture_of_its_own_export_and_recorded_symbols()
    {
        string export = await Lab.ExportAsync(
            "qam",
            new()
            {
                OutFolder = _folder["export"],
                Settings =
                {
                    ["order"] = 16,
                    ["runs"] = 1,
                    ["symbols"] = 4000,
                    ["roll_off"] = 0.2,
                },
            }
        );
        string[] loop = [.. File.ReadLines(Path.Combine(export, "waveform.csv")).Skip(1)];
        await File.WriteAllLinesAsync(_folder["capture.csv"], ["i,q", .. loop, .. loop, .. loop]);
        var random = new Random(1);
        Complex[] sent = [.. Enumerable.Range(0, 4000).Select(_ => Qam.Create(4)[random.Next(4)])];
        string Line(Complex point, double noise) =>
            FormattableString.Invariant($"{point.Real + (noise * (random.NextDouble() - 0.5))},{point.Imaginary}");
        await File.WriteAllLinesAsync(_folder["sent.csv"], sent.Select(point => Line(point, noise: 0)));
        await File.WriteAllLinesAsync(_folder["got.csv"], sent.Select(point => Line(point, noise: 0.2)));

        RunResult capture = await Lab.EvaluateAsync(
            export,
            new() { Settings = { ["capture"] = _folder["capture.csv"], ["sample_rate"] = 64e9 } }
        );
        RunResult symbols = await Lab.EvaluateAsync(
            null,
            new() { Settings = { ["sent"] = _folder["sent.csv"], ["received"] = _folder["got.csv"] } }
        );

        Assert.Equal(4, capture.Figures["mi_slip_free"].Mean, 0.02);
        Assert.Equal(2, symbols.Figures["mi"].Mean, 0.02);
    }

    [Fact]
    public async Task A_sweep_reports_the_cell_that_failed_and_runs_the_rest()
    {
        await File.WriteAllTextAsync(
            _folder["sweep.toml"],
            "constellation = 'qam'\norder = 4\ntest = { runs = 1, symbols = 500 }\n"
                + "external.command = ['./no-such-program']\n[grid]\nchannel = ['external', 'awgn']"
        );

        SweepSummary sweep = await Lab.SweepAsync(
            _folder["sweep.toml"],
            new() { OutFolder = _folder["out"], Settings = { ["snr_db"] = 5, ["jobs"] = 2 } }
        );

        Assert.False(sweep.IsComplete);
        Assert.Contains("no-such-program", Assert.Single(sweep.Failures).Value, StringComparison.Ordinal);
        Assert.Equal(1, (int)JsonNode.Parse(sweep.Json)["cells"]["completed"]);
        Assert.True(File.Exists(sweep.CsvFile));
    }

    [Theory]
    [InlineData("odrer", 8, "Settings[\"odrer\"]: unknown key 'odrer'. Did you mean 'order'?")]
    [InlineData("order", 2, "Settings[\"order\"]: 'order' must be a whole number from 4 to 1024")]
    [InlineData("order", DayOfWeek.Friday, "cannot hold DayOfWeek")]
    [InlineData("snr_db", double.NaN, "must be a finite number")]
    [InlineData("launch_power_dbm", 0, "has no effect when the channel is awgn. It applies to nlpn and fibre.")]
    [InlineData("fibre.spans", 2, "has no effect when the channel is awgn. It applies to fibre.")]
    [InlineData("attenuations", "1,2", "unknown key 'attenuations'")]
    [InlineData("bench", "virtual", "both name the channel")]
    [InlineData("start", " ", "is empty")]
    public async Task A_bad_setting_is_named_and_nothing_is_made(string key, object value, string saying)
    {
        LabOptions options = Training("run", iterations: 1);
        options.Settings[key] = value;

        ArgumentException error = await Assert.ThrowsAsync<ArgumentException>(() => Lab.TrainAsync(options));

        Assert.Contains(saying, error.Message, StringComparison.Ordinal);
        Assert.False(Path.Exists(_folder["run"]));
    }

    private LabOptions Training(string run, int iterations) =>
        new()
        {
            OutFolder = _folder[run],
            Settings =
            {
                ["channel"] = "awgn",
                ["snr_db"] = 8,
                ["order"] = 8,
                ["stop.iterations"] = iterations,
                ["test.runs"] = 2,
                ["test.symbols"] = 2000,
                ["final_test"] = "gaussian-only",
            },
        };

    private sealed class Listener(Action<LabProgress> listen) : IProgress<LabProgress>
    {
        public void Report(LabProgress value) => listen(value);
    }
}

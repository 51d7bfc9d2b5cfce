using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

public sealed class TrackCommandTests : IDisposable
{
    private const string Jumping =
        "[track]\ndrift = 'gamma_per_w_km 0:0 100:0 100:40 repeat:200; noise_figure_db walk:0.01'\n"
        + "max_probe_share = 0.5\n";

    private readonly Tracked _tracked = new();

    public void Dispose() => _tracked.Dispose();

    [Fact]
    public async Task A_run_keeps_its_labels_its_promotions_and_its_decoder_in_step()
    {
        JsonNode printed = await _tracked.TrackAsync("qam", Tracked.SmallLink, "--iterations 200");

        JsonNode last = _tracked.Changes[^1];
        Assert.Equal(
            Labckf.Constellation(_tracked.Run),
            File.ReadAllText(Path.Combine(_tracked.Run, (string)last["file"]))
        );
        Assert.Equal(Qam.Create(8).Labels, _tracked.InServiceAfter(200).Labels);
        Assert.All(_tracked.Changes, line => Assert.True((double)line["gain"] > 3 * (double)line["noise"]));
        Assert.Equal(Enumerable.Range(1, 200), _tracked.Iterations.Select(line => (int)line["iteration"]));
        Assert.True((double)printed["mi"]["mean"] > (double)printed["baselines"]["start"]["mi"]["mean"] + 0.05);
        Assert.Equal(
            (double)printed["tracking"]["probe_share"] * (double)printed["tracking"]["mean_rate"],
            (double)printed["tracking"]["cost_without_traffic_bits"],
            0.03
        );

        JsonNode stored = (await Labckf.RunAsync("evaluate --json", _tracked.Run)).Json;
        JsonNode refitted = (
            await Labckf.RunAsync(
                "evaluate --json --receiver network --runs 2 --symbols 20000",
                _tracked.Folder["run/constellation.csv"],
                "--experiment",
                _tracked.Folder["e.toml"]
            )
        ).Json;
        Assert.Equal((double)refitted["mi_network"]["mean"], (double)stored["mi_network"]["mean"], 0.03);
    }

    [Fact]
    public async Task A_trained_run_brings_its_channel_but_not_its_method_or_its_limits()
    {
        (
            await Labckf.RunAsync(
                $"train {Labckf.Small} --method spsa --max-queries 2 --out",
                _tracked.Folder["trained"]
            )
        ).Succeeded();

        JsonNode printed = (
            await Labckf.RunAsync("track --iterations 6 --json", _tracked.Folder["trained"], "--out", _tracked.Run)
        ).Json;

        Assert.Equal(
            (6, 8.0, "ckf"),
            (
                (int)printed["tracking"]["iterations"],
                (double)printed["settings"]["awgn"]["snr_db"],
                (string)printed["settings"]["method"]
            )
        );
        Assert.Equal(
            Labckf.Constellation(_tracked.Folder["trained"]),
            File.ReadAllText(_tracked.Folder["run/promotions/000000.csv"])
        );
    }

    [Fact]
    public async Task The_final_test_can_leave_out_the_baselines()
    {
        JsonNode printed = await _tracked.TrackAsync(
            "qam",
            "final_test = 'no-baselines'\n" + Tracked.SmallLink,
            "--iterations 2"
        );

        Assert.Empty(printed["baselines"].AsObject());
        Assert.NotNull(printed["mi_network"]);
    }

    [Fact]
    public async Task Evaluate_says_that_it_leaves_out_a_runs_drift()
    {
        await _tracked.TrackAsync("qam", Tracked.SmallLink + "track.drift = 'gamma_per_w_km 1:5'", "--iterations 2");

        Outcome scored = await Labckf.RunAsync("evaluate --json", _tracked.Run);

        Assert.Contains("has drifted to gamma_per_w_km = 5", scored.Error, StringComparison.Ordinal);
        Assert.Null(scored.Json["mi_network"]);
    }

    [Theory]
    [InlineData("track qam --interval")]
    [InlineData("bench simulate --snr")]
    public async Task A_typeset_minus_sign_reads_as_a_plain_one(string words)
    {
        Outcome plain = await Labckf.RunAsync(words, "-500", "--out", _tracked.Run),
            typeset = await Labckf.RunAsync(words, "−500", "--out", _tracked.Run);

        plain.AssertRefused("-500");
        Assert.Equal(plain, typeset);
    }

    [Fact]
    public async Task A_run_killed_again_and_again_ends_as_the_unbroken_one()
    {
        await _tracked.TrackAsync("qam", Tracked.SmallLink + Jumping, "--iterations 600");
        string killed = _tracked.Folder["killed"];
        long whole = Labckf.Length(_tracked.Folder["run/events.jsonl"]);
        Func<bool>[] moments =
        [
            () => File.Exists(Path.Combine(killed, "promotions", "000001.csv")),
            () => Labckf.Length(Path.Combine(killed, "events.jsonl")) > 0.7 * whole,
        ];
        foreach (Func<bool> moment in moments)
        {
            string words = Directory.Exists(killed)
                ? "resume killed"
                : "track qam --experiment e.toml --runs 2 --symbols 20000 --iterations 600 --out killed";
            using var child = new ChildCommand(_tracked.Folder.Root, words, ("DOTNET_PROCESSOR_COUNT", "3"));
            await child.UntilAsync(moment);
        }

        (await Labckf.RunAsync("resume", killed)).Succeeded();

        Labckf.AssertSameRun(_tracked.Run, killed);
        Assert.All(["promotion", "rollback", "search", "reference"], kind =>
            Assert.Equal(
                _tracked.Events(kind).Select(line => $"{line["iteration"]} {line["message"]}"),
                Labckf.Events(killed, kind).Select(line => $"{line["iteration"]} {line["message"]}")
            )
        );
        Assert.Equal(
            File.ReadAllBytes(_tracked.Folder["run/decoder.bin"]),
            File.ReadAllBytes(Path.Combine(killed, "decoder.bin"))
        );
    }

    [Fact]
    public async Task A_kill_between_a_promotions_checkpoint_and_its_files_is_mended_by_resume()
    {
        await _tracked.TrackAsync("qam", Tracked.SmallLink, "--iterations 100");
        (string inService, JsonNode last) = (Labckf.Constellation(_tracked.Run), _tracked.Changes[^1]);
        JsonNode manifest = Labckf.Manifest(_tracked.Run);
        manifest["results"] = null;
        File.WriteAllText(_tracked.Folder["run/run.json"], manifest.ToJsonString());
        File.WriteAllLines(
            _tracked.Folder["run/events.jsonl"],
            File.ReadAllLines(_tracked.Folder["run/events.jsonl"])
                .Where(line => !line.Contains((string)last["file"], StringComparison.Ordinal))
        );
        File.Delete(Path.Combine(_tracked.Run, (string)last["file"]));
        File.Copy(
            _tracked.Folder["run/promotions/000000.csv"],
            _tracked.Folder["run/constellation.csv"],
            overwrite: true
        );

        (await Labckf.RunAsync("resume", _tracked.Run)).Succeeded();

        Assert.Equal(inService, Labckf.Constellation(_tracked.Run));
        Assert.Equal(inService, File.ReadAllText(Path.Combine(_tracked.Run, (string)last["file"])));
        Assert.Equal((string)last["message"], (string)_tracked.Changes[^1]["message"]);
    }

    [Fact]
    public async Task A_run_without_a_limit_gives_its_account_when_stopped()
    {
        using var stop = new CancellationTokenSource();
        using StringWriter output = new(),
            error = new();
        string[] words =
        [
            "track",
            "qam",
            "--experiment",
            _tracked.Experiment(Tracked.SmallLink),
            "--interval",
            "0.01",
            "--json",
            "--out",
            _tracked.Run,
        ];
        Task<int> running = Task.Run(() => CommandLine.RunAsync(words, new Terminal(output, error), stop.Token));
        await Labckf.UntilAsync(() => Labckf.Length(_tracked.Folder["run/events.jsonl"]) > 5000 || running.IsCompleted);

        await stop.CancelAsync();

        Assert.Equal(130, await running);
        JsonNode account = JsonNode.Parse(output.ToString())["tracking"];
        Assert.Equal(_tracked.Iterations.Length, (int)account["iterations"]);
        Assert.InRange((double)account["seconds"], 0.009 * ((int)account["iterations"] - 1), double.MaxValue);
    }

    [Fact]
    public async Task A_run_whose_terminal_has_closed_ends_as_interrupted()
    {
        using var stop = new CancellationTokenSource();
        using var closed = new ClosedTerminal();
        string[] words =
        [
            "track",
            "qam",
            "--experiment",
            _tracked.Experiment(Tracked.SmallLink),
            "--out",
            _tracked.Run,
        ];
        Task<int> running = Task.Run(() => CommandLine.RunAsync(words, new Terminal(closed, closed), stop.Token));
        await Labckf.UntilAsync(() => Labckf.Length(_tracked.Folder["run/events.jsonl"]) > 5000 || running.IsCompleted);

        await stop.CancelAsync();

        Assert.Equal(130, await running);
    }

    [Fact]
    public async Task A_long_run_stays_within_its_disk_limits_and_its_log_covers_all_of_it()
    {
        await _tracked.TrackAsync(
            "qam",
            Tracked.SmallLink
                + Jumping
                + "max_log_mb = 0.05\nkeep_promotions = 3\nprobe_every = 20\npromote_sigmas = 1\nmin_gain_bits = 0",
            "--iterations 2000"
        );

        int[] logged = [.. _tracked.Iterations.Select(line => (int)line["iteration"])];
        int newest = (int)_tracked.Summary["promotion"];
        Assert.InRange(Labckf.Length(_tracked.Folder["run/events.jsonl"]), 10_000, 51_000);
        Assert.Equal((1, 2000), (logged[0], logged[^1]));
        Assert.All(logged.Skip(1).Zip(logged), pair => Assert.InRange(pair.First - pair.Second, 1, 300));
        Assert.InRange(newest, 6, 2000);
        Assert.Equal(newest, (int)_tracked.Changes[^1]["promotion"]);
        Assert.Equal(
            new[] { 0, newest - 2, newest - 1, newest }.Select(TrackingRecord.FileOf),
            Directory
                .GetFiles(_tracked.Folder["run/promotions"])
                .Select(path => $"promotions/{Path.GetFileName(path)}")
                .Order()
        );
    }

    [Fact]
    public async Task A_recurrent_decoder_follows_dispersion_that_drifts()
    {
        const string Link = """
            channel = "fibre"
            order = 16
            receiver = "recurrent"
            recurrent.units = 8
            fibre = { spans = 1, steps_per_span = 1, noise_figure_db = 18 }
            ckf = { probe_pairs = 3, frame_symbols = 1024 }
            track = { drift = "residual_dispersion_ps_per_nm 10:0 40:150", max_probe_share = 0.1 }
            """;

        JsonNode printed = await _tracked.TrackAsync("qam", Link, "--iterations 100");

        Assert.Equal(ReceiverKind.Recurrent, TestDecoder.Load(_tracked.Run).Plain.Kind);
        Assert.InRange((double)printed["mi_network"]["mean"] - (double)printed["mi"]["mean"], 0.3, 4);
    }

    [PeerFact("python:numpy")]
    public async Task An_external_channel_is_tracked()
    {
        string examples = Path.Combine(Repository.Root, "examples", "external");
        string link =
            "channel = 'external'\norder = 64\nckf = { probe_pairs = 12, frame_symbols = 512 }\nexternal = { "
            + $"command = ['{Peers.Python}', 'channel.py'], directory = '{examples}', timeout_s = 300 }}";

        await _tracked.TrackAsync("qam", link, "--iterations 20 --max-probe-share 1");

        // The example is AWGN at 15 dB, where QAM has 4.681.
        Assert.InRange(
            AwgnQuadrature.Mi(ConstellationCsv.Load(_tracked.Folder["run/constellation.csv"]), 15),
            4.73,
            4.86
        );
    }

    [Theory]
    [InlineData("--max-probe-share 25", "seed = 1", "from 0 to 1")]
    [InlineData("--max-probe-size big", "seed = 1", "--max-probe-size")]
    [InlineData("--channel awgn", "track.drift = 'window 5:10'", "one of snr_db")]
    [InlineData("--seed 1", "track.drift = 'snr_db 5s:10'", "knows only iterations")]
    [InlineData("--channel fibre", "track.drift = 'samples_per_symbol 5000:3'", "Give 2, 4, 8 or 16")]
    [InlineData("--bench virtual", "track.drift = 'attenuation_db walk:1'", "needs bounds")]
    [InlineData("--bench virtual", "track.drift = 'light 5:off'", "bench simulate")]
    [InlineData(
        "--seed 1",
        "channel = 'external'\nexternal.command = ['none']\ntrack.drift = 'snr_db 1:2'",
        "let your program"
    )]
    [InlineData("--seed 1", "method = 'spsa'", "always probes with ckf")]
    [InlineData("--seed 1", "bench = 'virtual'\n[predistortion]", "does not tune")]
    [InlineData(
        "--seed 1",
        "[[tune]]\nkey = 'bps.snr_db'\nmin = 10\nmax = 20\n[track]\ndrift = 'snr_db 5:12'",
        "both tuned and"
    )]
    public async Task Bad_input_is_refused_and_leaves_no_folder(string options, string toml, string saying)
    {
        (
            await Labckf.RunAsync(
                $"track qam {options}",
                "--experiment",
                _tracked.Experiment(toml),
                "--out",
                _tracked.Run
            )
        ).AssertRefused(saying);

        Assert.False(Directory.Exists(_tracked.Run));
    }

    [Fact]
    public async Task Train_says_that_it_does_not_drift()
    {
        Outcome trained = await Labckf.RunAsync(
            $"train {Labckf.Small} --iterations 1 --json",
            _tracked.Experiment("track.drift = 'snr_db 0:1'"),
            "--out",
            _tracked.Run
        );

        Assert.Contains("only in labckf track", trained.Error, StringComparison.Ordinal);
        Assert.False(trained.Json["settings"].AsObject().ContainsKey("track"));
    }

    private sealed class ClosedTerminal : TextWriter
    {
        public override System.Text.Encoding Encoding => System.Text.Encoding.UTF8;

        public override void Write(char value) => throw new IOException("Input/output error");
    }
}

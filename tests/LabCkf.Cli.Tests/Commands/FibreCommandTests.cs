using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

public sealed class FibreCommandTests : IDisposable
{
    private const string ShortLink =
        "spans = 1\nsteps_per_span = 1\nlaunch_power_dbm = -18\nresidual_dispersion_ps_per_nm = 250\n";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Fiber_is_read_as_fibre_and_the_launch_power_reaches_it()
    {
        JsonNode british = (
            await Labckf.RunAsync(
                "evaluate qam --runs 1 --symbols 2000 --json --experiment",
                Write("channel = 'fibre'\n[fibre]\nspans = 3\nlaunch_power_dbm = -12")
            )
        ).Json;
        JsonNode american = (
            await Labckf.RunAsync(
                "evaluate qam --runs 1 --symbols 2000 --json --channel Fiber --launch-power -12 --experiment",
                Write("[fiber]\nspans = 3"),
                "--out",
                _folder["run"]
            )
        ).Json;

        Assert.Equal((double)british["mi"]["mean"], (double)american["mi"]["mean"]);
        JsonNode settings = Labckf.Manifest(_folder["run"])["settings"];
        Assert.Equal(
            ("fibre", -12, 3),
            (
                (string)settings["channel"],
                (double)settings["fibre"]["launch_power_dbm"],
                (int)settings["fibre"]["spans"]
            )
        );
    }

    [Fact]
    public async Task The_run_records_the_steps_that_its_symbol_rate_called_for()
    {
        (
            await Labckf.RunAsync(
                "evaluate qam --runs 1 --symbols 1024 --experiment",
                Write("channel = 'fibre'\n[fibre]\nspans = 1\nsymbol_rate_baud = 128e9"),
                "--out",
                _folder["run"]
            )
        ).Succeeded();

        Assert.Equal(45, (int)Labckf.Manifest(_folder["run"])["settings"]["fibre"]["steps_per_span"]);
    }

    [Fact]
    public async Task A_stored_recurrent_decoder_is_scored_again_only_on_its_own_link_and_under_its_own_name()
    {
        string run = _folder["run"];
        Outcome trained = await Labckf.RunAsync(
            "train --channel fibre --order 8 --method ckf-joint --receiver recurrent --iterations 100 --runs 1 "
                + "--symbols 5000",
            Write($"final_test = 'no-baselines'\n[recurrent]\nunits = 4\n[fibre]\n{ShortLink}"),
            "--out",
            run
        );
        JsonNode results = Labckf.Manifest(run)["results"];

        JsonNode again = (await Labckf.RunAsync("evaluate --json", run)).Json,
            memoryless = (await Labckf.RunAsync("evaluate --json --receiver network", run)).Json;
        JsonNode elsewhere = (await Labckf.RunAsync("evaluate --json --launch-power -30", run)).Json;

        Assert.Contains("MI, recurrent", trained.Succeeded().Output, StringComparison.Ordinal);
        Assert.Equal(ReceiverKind.Recurrent, TestDecoder.Load(run).Plain.Kind);
        Assert.Equal(("recurrent", Network(results)), ((string)again["decoder"], Network(again)));
        Assert.Null(memoryless["decoder"]);
        Assert.InRange(Network(results) - Network(memoryless), 0.1, 3);

        // The stored decoder is far too sure of itself for a link 12 dB worse, and would score below the Gaussian
        // receiver.
        Assert.InRange(Network(elsewhere), (double)elsewhere["mi"]["mean"], 3);
    }

    [Fact]
    public async Task Two_polarisations_are_trained_and_their_launch_power_is_tuned()
    {
        const string Experiment = """
            final_test = 'no-baselines'
            [fibre]
            spans = 1
            span_length_km = 190
            steps_per_span = 2
            launch_power_dbm = -4
            [[tune]]
            key = 'fibre.launch_power_dbm'
            min = -6
            max = 4
            """;
        const string Words = "--channel fibre --polarisations 2 --order 8 --runs 2 --symbols 8000 --json";

        Outcome trained = await Labckf.RunAsync(
            $"train {Words} --iterations 20",
            Write(Experiment),
            "--out",
            _folder["run"]
        );
        Outcome atStart = await Labckf.RunAsync("evaluate --json --launch-power -4", _folder["run"]);

        JsonNode results = Labckf.Manifest(_folder["run"])["results"];
        trained.Succeeded();
        Assert.All(["x", "y"], side =>
            Assert.InRange(
                (double)results["per_polarisation"][side]["mi"]["mean"],
                (double)atStart.Json["mi"]["mean"] + 0.1,
                3
            )
        );
    }

    [Theory]
    [InlineData("channel = 'fibre'\n[fibre]\nsamples_per_symbol = 3", "Give 2, 4, 8 or 16")]
    [InlineData("channel = 'fibre'\n[fibre]\nspans = 200\nsteps_per_span = 101", "limit of 20000 steps")]
    [InlineData("channel = 'fibre'\n[fibre]\nsymbol_rate_baud = 1e12", "the limit is 16384")]
    [InlineData("channel = 'fibre'\n[fibre]\nspans = 1\n[fiber]\nspans = 2", "the same table")]
    [InlineData("channel = 'nlpn'\n[fiber]\nspans = 2", "[fibre] has no effect")]
    [InlineData("channel = 'fibre'\nmethod = 'backprop'", "needs the channel's gradient")]
    [InlineData("channel = 'fibre'\npolarisations = 2\nmethod = 'backprop'", "needs the channel's gradient")]
    [InlineData("channel = 'fibre'\npolarisations = 2\n[fibre]\npmd_ps_per_sqrt_km = 20", "the limit is 10")]
    [InlineData("channel = 'fibre'\n[fibre]\npmd_seed = 2", "no effect with one polarisation")]
    [InlineData("[recurrent]\nunits = 4", "unless the receiver is recurrent")]
    [InlineData(
        "channel = 'awgn'\nreceiver = 'recurrent'\nmethod = 'backprop'",
        "cannot train for the recurrent receiver"
    )]
    [InlineData("receiver = 'recurrent'\nmethod = 'ckf-joint'\n[ckf_joint]\nsymbol_repeats = 2", "from its repeats")]
    [InlineData(
        "method = 'ckf-joint'\n[ckf_joint]\nrecurrent_process_noise = 0",
        "no effect without the recurrent receiver"
    )]
    public async Task What_cannot_be_simulated_or_trained_is_refused_and_leaves_no_folder(
        string experiment,
        string saying
    )
    {
        (await Labckf.RunAsync("train", Write(experiment), "--out", _folder["run"])).AssertRefused(saying);

        Assert.False(Directory.Exists(_folder["run"]));
    }

    private static double Network(JsonNode results) => (double)results["mi_network"]["mean"];

    private string Write(string experiment)
    {
        File.WriteAllText(_folder["experiment.toml"], experiment);
        return _folder["experiment.toml"];
    }
}

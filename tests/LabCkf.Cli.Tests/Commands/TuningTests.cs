using System.Text.Json.Nodes;

namespace LabCkf.Cli.Tests;

public sealed class TuningTests : IDisposable
{
    private const string Power = "nlpn.launch_power_dbm";
    private const string Tune = $"[[tune]]\nkey = '{Power}'\nmin = -8\nmax = 4\n";

    // A poor amplifier, so that 8 points do not saturate at any power.
    private const string Link =
        "channel = 'nlpn'\norder = 8\nnlpn.noise_figure_db = 13\ntest = { runs = 2, symbols = 5000 }\n";
    private const string Small = Link + "ckf = { frame_symbols = 256, probe_pairs = 3 }\n";

    private readonly TempFolder _folder = new();

    private string Run => _folder["run"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_tuned_value_is_recorded_everywhere_and_the_tests_are_made_at_it()
    {
        JsonNode json = (await TrainAsync(Small + Tune, "--iterations 60 --launch-power -8 --json")).Json;

        double dbm = (double)json["tuned"][Power],
            qamDbm = (double)json["baselines"]["qam"]["tuned"][Power],
            rate = (double)json["mi"]["mean"];
        Assert.Equal(dbm, (double)Labckf.Manifest(Run)["tuned"][Power]);
        Assert.Equal(dbm, (double)Labckf.Events(Run, "iteration")[^1]["tuned"][Power]);
        Assert.Equal(-8, (double)json["settings"]["nlpn"]["launch_power_dbm"]);
        Assert.Contains(
            FormattableString.Invariant($"QAM was scored at {Power} = {qamDbm}."),
            (await Labckf.RunAsync("resume", Run)).Output
        );

        // A channel that knows nothing of tuning gives the same rates at those powers, and QAM no better ones at
        // others.
        Assert.Equal(rate, await RateAsync(_folder["run/constellation.csv"], dbm), 1e-6);
        double qamRate = (double)json["baselines"]["qam"]["mi"]["mean"];
        Assert.Equal(qamRate, await RateAsync("qam", qamDbm), 1e-9);
        foreach (double offset in new[] { -2, -0.7, 0.7, 2 })
        {
            Assert.True(
                await RateAsync("qam", qamDbm + offset) < qamRate + 0.002,
                $"QAM does better {offset} dB from {qamDbm} dBm."
            );
        }

        JsonNode again = (await Labckf.RunAsync("evaluate --json", Run)).Json;
        Assert.Equal(rate, (double)again["mi"]["mean"], 1e-6);
        Assert.Equal((double)json["mi_network"]["mean"], (double)again["mi_network"]["mean"], 1e-6);

        Outcome elsewhere = await Labckf.RunAsync("evaluate --json --launch-power -8", Run);
        Assert.Contains("That is not used here", elsewhere.Error);
        Assert.Equal(await RateAsync(_folder["run/constellation.csv"], -8), (double)elsewhere.Json["mi"]["mean"], 1e-9);
        Assert.Null(elsewhere.Json["tuned"] ?? elsewhere.Json["mi_network"]);
    }

    [Fact]
    public async Task A_killed_run_ends_as_the_unbroken_one()
    {
        string file = Write("final_test = 'gaussian-only'\n" + Small + Tune);
        (await Labckf.RunAsync("train --iterations 300", file, "--out", _folder["whole"])).Succeeded();
        using (var child = new ChildCommand(_folder.Root, "train experiment.toml --iterations 300 --out run"))
        {
            await child.UntilAsync(() => File.Exists(_folder["run/checkpoint.bin"]));
        }

        (await Labckf.RunAsync("resume", Run)).Succeeded();

        Labckf.AssertSameRun(_folder["whole"], Run);
    }

    [Theory]
    [InlineData("--method backprop")]
    [InlineData("--method spsa")]
    [InlineData("--method reinforce")]
    [InlineData("--method ckf-joint")]
    [InlineData("--receiver network")]
    public async Task Every_method_and_receiver_raises_a_power_that_is_far_too_low(string options)
    {
        JsonNode json = (
            await TrainAsync(
                "final_test = 'gaussian-only'\n" + Link + Tune,
                $"{options} --iterations 18 --launch-power -8 --json"
            )
        ).Json;

        Assert.InRange((double)json["tuned"][Power], -7.3, 0);
    }

    [Fact]
    public async Task Evaluate_tunes_a_fixed_constellation_on_any_model_by_its_key()
    {
        // With the noise of a linear fibre, the only thing to gain is the dispersion left over.
        string file = Write(
            """
            channel = 'fibre'
            fibre = { spans = 1, steps_per_span = 1, gamma_per_w_km = 0, launch_power_dbm = -16, residual_dispersion_ps_per_nm = 80 }
            tuning.rounds = 12
            tune = [{ key = 'Fibre.Residual_Dispersion_ps_per_nm', min = -200, max = 200 }]
            """
        );

        JsonNode json = (
            await Labckf.RunAsync("evaluate qam --order 16 --runs 1 --symbols 2000 --json --experiment", file)
        ).Json;

        Assert.InRange((double)json["tuned"]["fibre.residual_dispersion_ps_per_nm"], -10, 10);
    }

    [Fact]
    public async Task Probes_count_against_a_budget_of_queries()
    {
        string second = "[[tune]]\nkey = 'nlpn.span_length_km'\nmin = 90\nmax = 110\n";

        JsonNode training = (
            await TrainAsync("final_test = 'gaussian-only'\n" + Small + Tune + second, "--max-queries 70 --json")
        ).Json["training"];

        Assert.InRange((int)training["queries"], 50, 70);
        Assert.True((int)training["iterations"] < 35);
    }

    [Fact]
    public async Task The_level_rate_of_the_opening_rounds_does_not_pass_for_convergence()
    {
        string toml =
            "final_test = 'gaussian-only'\nstop = { converged_bits = 1, converged_block = 2 }\n" + Small + Tune;

        JsonNode training = (await TrainAsync(toml, "--iterations 60 --json")).Json["training"];

        // Ten opening rounds, then the two blocks that it takes to compare.
        Assert.Equal(("converged", 14), ((string)training["stopped_by"], (int)training["iterations"]));
    }

    [Theory]
    [InlineData(3, true)]
    [InlineData(30, false)]
    public async Task Too_few_rounds_to_arrive_get_a_warning(int rounds, bool warns)
    {
        Outcome outcome = await Labckf.RunAsync(
            "evaluate qam --launch-power -8 --experiment",
            Write($"tuning.rounds = {rounds}\n" + Link + Tune)
        );

        Assert.Equal(warns, outcome.Succeeded().Error.Contains("still on its way", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("--objective gmi")]
    [InlineData("--symmetry 2")]
    public async Task Baselines_keep_their_own_power_under_other_objectives_and_constraints(string options)
    {
        JsonNode qam = (
            await TrainAsync(
                "tuning.rounds = 6\n" + Small + Tune,
                $"{options} --iterations 12 --launch-power -8 --json"
            )
        ).Json["baselines"]["qam"];

        Assert.Equal(await RateAsync("qam", (double)qam["tuned"][Power]), (double)qam["mi"]["mean"], 1e-9);
    }

    [Theory]
    [InlineData("launch-power.sweep.toml")]
    [InlineData("transmitter.sweep.toml")]
    public async Task The_sweeps_behind_the_published_figures_plan_without_a_remark(string name)
    {
        Outcome outcome = await Labckf.RunAsync(
            "sweep --dry-run --json --out",
            Run,
            Path.Combine(Repository.Root, "examples", "tuning", name)
        );

        Assert.NotEmpty(outcome.Json["pending"].AsArray());
        Assert.Equal("", outcome.Error);
    }

    [Theory]
    [InlineData("[[tune]]\nkey = 'nlpn.launch_power'\nmin = 0\nmax = 1", "Choose from: nlpn.launch_power_dbm")]
    [InlineData("[[tune]]\nkey = 'nlpn.spans'\nmin = 1\nmax = 9", "cannot be tuned when the channel is nlpn")]
    [InlineData(
        "[[tune]]\nkey = 'awg.amplitude_vpp'\nmin = 0.1\nmax = 0.5",
        "cannot be tuned when the channel is nlpn"
    )]
    [InlineData($"[[tune]]\nkey = '{Power}'\nmin = 4\nmax = -8", "'min' must be below 'max'")]
    [InlineData($"[[tune]]\nkey = '{Power}'\nmin = 0\nmax = 30", "above the most that it can be, 20")]
    [InlineData($"[[tune]]\nkey = '{Power}'\nmin = 0", "'max' in [tune] is missing")]
    [InlineData($"[tune]\nkey = '{Power}'", "Write [[tune]]")]
    [InlineData(Tune + "probe = 7", "half of their range")]
    [InlineData(Tune + "probe = 0", "half of their range")]
    [InlineData(Tune + Tune, "tuned twice")]
    [InlineData("[predistortion]", "needs a bench")]
    [InlineData("[tuning]\nevery = 3", "has no effect")]
    public async Task Tuning_that_cannot_be_done_is_refused_at_its_line(string toml, string saying)
    {
        Outcome outcome = await TrainAsync(Link + toml, "--json");

        outcome.AssertRefused(saying);
        Assert.Contains("experiment.toml, line", outcome.Error);
        Assert.False(Path.Exists(Run));
    }

    private string Write(string toml, string name = "experiment.toml")
    {
        File.WriteAllText(_folder[name], toml);
        return _folder[name];
    }

    private Task<Outcome> TrainAsync(string toml, string options) =>
        Labckf.RunAsync($"train {options}", Write(toml), "--out", Run);

    private async Task<double> RateAsync(string points, double dbm) =>
        (double)
            (
                await Labckf.RunAsync(
                    FormattableString.Invariant($"evaluate --json --launch-power {dbm}"),
                    points,
                    "--experiment",
                    Write(Link, "plain.toml")
                )
            ).Json["mi"]["mean"];
}

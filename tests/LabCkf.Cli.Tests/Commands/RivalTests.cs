using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Cli.Tests;

public sealed class RivalTests : IDisposable
{
    private const string Awgn = "--channel awgn --snr 9 --order 16 --runs 8 --symbols 20000";
    private const string Search = "--snr 13 --order 16 --runs 4 --symbols 10000";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("train --shaping joint --method spsa", "Use --method ckf")]
    [InlineData("train --entropy 5 --order 16", "at most 4")]
    [InlineData("train --shaping both", "probabilistic")]
    [InlineData("track qam --entropy 5", "entropy is 6.000 bit")]
    [InlineData("track ps-qam", "shaped for one link")]
    [InlineData("export ps-qam", "shaped for one link")]
    [InlineData("evaluate ps-qam --labels rows", "has no effect")]
    public async Task What_cannot_be_honoured_is_refused_before_a_folder_is_made(string words, string saying)
    {
        (await Labckf.RunAsync($"{words} --out", _folder["run"])).AssertRefused(saying);
        Assert.False(Directory.Exists(_folder["run"]));
    }

    [Fact]
    public async Task Uniform_qam_loses_to_shaped_qam_by_what_quadrature_gives_and_is_told_what_to_try()
    {
        JsonNode result = (await Labckf.RunAsync($"evaluate qam {Awgn} --rival --json")).Json;

        // By Gauss-Hermite quadrature, 16-QAM at 9 dB has an MI of 2.927, and 3.032 at its best exponent.
        Assert.Equal("ps-qam", (string)result["rival"]["name"]);
        Assert.Equal(3.032, (double)result["rival"]["mi"]["mean"], 0.012);
        Assert.Equal(2.927 - 3.032, (double)result["gain_over_rival"]["mean"], 0.012);
        Assert.Contains("--shaping joint", result["advice"].ToJsonString(), StringComparison.Ordinal);
        Assert.StartsWith("Loss:", Verdict(await Labckf.RunAsync($"evaluate qam {Awgn} --rival")));
    }

    [Fact]
    public async Task Behind_a_phase_search_both_sides_pay_for_pilots_and_neither_gets_the_true_phase()
    {
        JsonNode result = (await Labckf.RunAsync($"evaluate qam {Search} --objective gmi --rival --json")).Json;

        Assert.Equal("gmi", (string)result["gain_over_rival"]["metric"]);
        Assert.Equal(
            (double)result["gmi_pilot_aided"]["mean"] - (double)result["rival"]["gmi_pilot_aided"]["mean"],
            (double)result["gain_over_rival"]["mean"],
            1e-9
        );
        Assert.True((int)result["rival"]["pilot_spacing"] > (int)result["pilot_spacing"]);
        Assert.Contains("--pilot-spacing", result["advice"].ToJsonString(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_pilot_spacing_is_sought_unless_given_and_a_run_keeps_the_one_it_found()
    {
        string words = $"evaluate qam {Search} --recovery pilots --json";
        JsonNode given = (await Labckf.RunAsync($"{words} --pilot-spacing 8")).Json;
        JsonNode sought = (await Labckf.RunAsync($"{words} --out", _folder["run"])).Json;
        JsonNode again = (await Labckf.RunAsync("evaluate --rival false --json", _folder["run"])).Json;

        Assert.Null(given["tuned"]);
        Assert.InRange((double)given["gmi"]["mean"] / (double)sought["gmi"]["mean"], 0.86, 0.9);
        Assert.Equal(sought["tuned"].ToJsonString(), again["tuned"].ToJsonString());
        Assert.Equal((double)sought["gmi"]["mean"], (double)again["gmi"]["mean"], 1e-4);
        Assert.Null(again["rival"]);
    }

    [Theory]
    [InlineData("--entropy 3.9", "entropy_bits", 3.8999, 3.9001)]
    [InlineData("--max-papr 3", "papr_db", 2.6, 3)]
    public async Task A_limit_binds_the_result_and_the_rival(string limit, string key, double least, double most)
    {
        string words = $"train {Awgn} --shaping joint --iterations 12 {limit} --json --out";
        JsonNode result = (await Labckf.RunAsync(words, _folder["run"])).Json;

        Assert.InRange((double)result[key], least, most + 0.005);
        Assert.InRange((double)result["rival"][key], least, most + 0.005);
    }

    [Fact]
    public async Task Probabilities_go_from_a_joint_run_to_its_export_its_report_and_a_tracker()
    {
        string run = _folder["run"];
        string words = $"train {Awgn} --objective gmi --shaping joint --zero-mean --iterations 30 --json --out";
        JsonNode result = (await Labckf.RunAsync(words, run)).Json;
        (await Labckf.RunAsync("export", run)).Succeeded();
        Constellation exported = ConstellationFile.Load(Path.Combine(run, "export", "run.mat"), null).Constellation;
        JsonNode tracked = (await Labckf.RunAsync("track --iterations 10 --json", run, "--out", _folder["track"])).Json;

        Assert.True((double)result["gain_over_rival"]["mean"] > -0.01);
        Assert.InRange((double)result["entropy_bits"], 3, 3.95);
        Assert.Equal((double)result["entropy_bits"], exported.EntropyBits, 1e-6);
        Assert.False(exported.HasMean());
        Assert.Contains("area shows probability", File.ReadAllText(Path.Combine(run, "report.html")));
        Assert.Equal((double)result["entropy_bits"], (double)tracked["entropy_bits"], 0.1);
        Assert.NotNull(tracked["gain_over_rival"]);
    }

    [Theory]
    [InlineData("--shaping joint", 4)]
    [InlineData("--shaping joint --symmetry 1", 1)]
    [InlineData("--shaping joint --recovery pilots", 1)]
    [InlineData("--shaping geometric", 1)]
    public async Task A_tracker_of_shaped_points_keeps_their_symmetry_behind_a_phase_search(string options, int fold)
    {
        string words = $"track qam {Search} --iterations 2 --rival false {options} --json --out";
        JsonNode result = (await Labckf.RunAsync(words, _folder["run"])).Json;

        Assert.Equal(fold, (int)result["settings"]["constraints"]["symmetry"]);
    }

    [Fact]
    public async Task A_sweep_can_score_shaped_qam_for_its_own_objective()
    {
        string file = _folder["sweep.toml"];
        File.WriteAllText(
            file,
            """
            channel = "awgn"
            order = 16
            objective = "gmi"
            snr_db = 9
            test = { runs = 2, symbols = 20000 }
            grid.constellation = ["qam", "ps-qam"]
            """
        );
        (await Labckf.RunAsync("sweep", file, "--out", _folder["sweep"])).Succeeded();
        JsonNode Cell(string name) =>
            Labckf.Manifest(
                Directory.GetDirectories(_folder["sweep"], $"{name}-awgn-*", SearchOption.AllDirectories).Single()
            );

        Assert.Equal("gmi", (string)Cell("ps-qam")["settings"]["objective"]);
        Assert.True((double)Cell("ps-qam")["results"]["gmi"]["mean"] > (double)Cell("qam")["results"]["gmi"]["mean"]);
    }

    [PeerFact("python:scipy")]
    public async Task A_capture_of_shaped_points_with_pilots_scores_what_the_model_gives()
    {
        string words = "evaluate ps-qam --recovery pilots --pilot-spacing 16 --runs 8 --symbols 8000 --json --out";
        JsonNode modelled = (await Labckf.RunAsync(words, _folder["run"])).Json;
        (await Labckf.RunAsync("export", _folder["run"], "--out", _folder["export"])).Succeeded();
        string example = Path.Combine(Repository.Root, "examples", "recorded", "capture.py");
        PeerScript.Python(
            _folder,
            $"import sys; sys.argv = ['', r'{_folder["export"]}']; exec(open(r'{example}').read())"
        );
        Outcome captured = await Labckf.RunAsync(
            "evaluate --json",
            _folder["export"],
            "--capture",
            _folder["capture.csv"]
        );

        Assert.Equal((double)modelled["gmi"]["mean"], (double)captured.Json["gmi"]["mean"], 0.05);
        Assert.Equal((double)modelled["entropy_bits"], (double)captured.Json["entropy_bits"], 1e-6);
    }

    private static string Verdict(Outcome outcome) =>
        outcome.Succeeded().Output.Split('\n').First(line => line.Contains("rival", StringComparison.Ordinal));
}

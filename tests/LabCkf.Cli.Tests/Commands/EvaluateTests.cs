using System.Text.Json.Nodes;

namespace LabCkf.Cli.Tests;

public sealed class EvaluateTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("qam --channel awgn --snr 15.43", "gmi", 4.80)]
    [InlineData("IPM --channel awgn --snr 10", "mi", 3.409)]
    [InlineData("qam --channel nlpn --launch-power -8", "mi", 4.343)]
    [InlineData("qam --snr 18 --window 64", "mi_slip_free", 5.27)]
    public async Task Options_reach_the_channel(string words, string rate, double expected) =>
        Assert.Equal(
            expected,
            (double)(await Labckf.RunAsync($"evaluate {words} --runs 3 --json")).Json[rate]["mean"],
            0.02
        );

    [Fact]
    public async Task Slip_free_frames_get_a_network_that_has_seen_no_slips()
    {
        JsonNode json = (
            await Labckf.RunAsync("evaluate qam --order 16 --snr 10 --window 12 --runs 2 --receiver network --json")
        ).Json;

        Assert.True((double)json["mi"]["mean"] < 1, "The link should slip.");
        Assert.InRange((double)json["mi_network_slip_free"]["mean"] - (double)json["mi_slip_free"]["mean"], -0.01, 0.3);
    }

    [Fact]
    public async Task A_file_sets_the_order_and_can_be_kept_as_a_run()
    {
        File.WriteAllText(_folder["qpsk.txt"], "3+3i\n-3+3i\n3-3i\n-3-3i");

        JsonNode json = (
            await Labckf.RunAsync(
                "evaluate --channel awgn --snr 0 --runs 1 --receiver network --json",
                _folder["qpsk.txt"],
                "--out",
                _folder["kept"]
            )
        ).Json;

        // Twice the capacity of binary signalling at unit SNR.
        Assert.Equal(0.972, (double)json["mi"]["mean"], 0.015);
        Assert.Equal(0.972, (double)json["mi_network"]["mean"], 0.015);
        Assert.Null(json["mi"]["ci95"]);
        Assert.Null(json["gmi"]);
        Assert.True(File.Exists(_folder["kept/report.html"]));
        (await Labckf.RunAsync("evaluate --order 16", _folder["qpsk.txt"])).AssertRefused("has 4 points");
        (await Labckf.RunAsync("resume", _folder["kept"])).AssertRefused("holds an evaluation");
    }

    [Fact]
    public async Task A_run_is_scored_on_its_own_channel_and_its_decoder_on_no_other()
    {
        JsonNode trained = (
            await Labckf.RunAsync($"train {Labckf.Small} --iterations 3 --json --out", _folder.Root)
        ).Json;

        JsonNode same = (await Labckf.RunAsync("evaluate --json", _folder.Root)).Json;
        JsonNode other = (await Labckf.RunAsync("evaluate --snr 40 --json", _folder.Root)).Json;

        Assert.All(["mi", "mi_network"], rate =>
            Assert.Equal((double)trained[rate]["mean"], (double)same[rate]["mean"])
        );
        Assert.Equal(3, (double)other["mi"]["mean"], 1e-3);
        Assert.Null(other["mi_network"]);
        Assert.Equal(
            100,
            (int)
                (await Labckf.RunAsync("evaluate --channel nlpn --symbols 100 --json", _folder.Root)).Json["test"][
                    "runs"
                ]
        );
    }
}

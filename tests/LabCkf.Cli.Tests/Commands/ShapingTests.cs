using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Cli.Tests;

public sealed class ShapingTests : IDisposable
{
    private const string Link = "--order 16 --snr 11 --runs 2 --symbols 4000";
    private const string Shaped = "--objective gmi --symmetry 4 --max-papr 2";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_probe_that_a_zero_mean_undoes_does_not_stop_the_training()
    {
        string words = "train --snr 12 --order 4 --zero-mean --iterations 4 --runs 1 --symbols 2000 --out";
        (await Labckf.RunAsync(words, _folder["run"])).Succeeded();

        Assert.All(Labckf.Events(_folder["run"], "iteration"), line => Assert.Null(line["saturated"]));
    }

    [Theory]
    [InlineData("train --objective gmi --order 12", "no power of two")]
    [InlineData("train --objective gmi --receiver network", "Leave out one of the two")]
    [InlineData("train --symmetry 3", "cannot be 3")]
    [InlineData("train --symmetry 4 --order 10", "multiple of 4")]
    [InlineData("train --symmetry 2 --method spsa", "cannot keep a symmetry")]
    [InlineData("train --symmetry 4 --start ipm", "does not map onto itself")]
    [InlineData("train --max-papr -1", "--max-papr")]
    [InlineData("train --pilot-spacing 1", "--pilot-spacing")]
    [InlineData("train --channel awgn --pilot-spacing 32", "has no effect")]
    [InlineData("track ipm --objective gmi", "no GMI to track")]
    [InlineData("track qam --max-papr 3", "3.68 dB is above the limit")]
    [InlineData("track ipm --symmetry 2", "does not map onto itself")]
    public async Task What_cannot_be_honoured_is_refused_before_a_run_is_made(string words, string saying)
    {
        (await Labckf.RunAsync($"{words} --iterations 1 --out", _folder["run"])).AssertRefused(saying);

        Assert.False(Directory.Exists(_folder["run"]));
    }

    [Fact]
    public async Task A_shaped_run_is_scored_again_alike_and_tracked_under_its_own_constraints()
    {
        File.WriteAllText(_folder["e.toml"], "final_test = 'gaussian-only'");
        JsonNode trained = (
            await Labckf.RunAsync(
                $"train {Link} {Shaped} --pilot-spacing 20 --iterations 6 --json --out",
                _folder["run"],
                _folder["e.toml"]
            )
        ).Json;
        JsonNode again = (await Labckf.RunAsync("evaluate --json", _folder["run"])).Json;
        JsonNode tracked = (
            await Labckf.RunAsync(
                "track --iterations 15 --max-probe-share 1 --json",
                _folder["run"],
                "--out",
                _folder["tracked"]
            )
        ).Json;

        Assert.Equal(20, (int)trained["pilot_spacing"]);
        Assert.Equal(
            4 * 0.95 * (double)trained["ngmi_pilot_aided"]["mean"],
            (double)trained["gmi_pilot_aided"]["mean"],
            1e-9
        );
        Assert.InRange((double)trained["pre_fec_ber_pilot_aided"]["mean"], 0.03, 0.1);
        Assert.Equal(trained["gmi_pilot_aided"].ToJsonString(), again["gmi_pilot_aided"].ToJsonString());
        Assert.Equal(
            trained["settings"]["constraints"].ToJsonString(),
            tracked["settings"]["constraints"].ToJsonString()
        );
        Assert.Equal("gmi", (string)tracked["settings"]["objective"]);
        foreach (string run in new[] { "run", "tracked" })
        {
            Constellation points = ConstellationCsv.Load(_folder[$"{run}/constellation.csv"]);
            Assert.True(points is { Labels: not null, Symmetry: 4, PaprDb: < 2.0001 });
        }
    }

    [Fact]
    public async Task A_sweep_varies_the_objective_and_the_constraints()
    {
        using var rig = new SweepRig();

        (
            await rig.RunAsync(
                SweepRig.Small.Replace("order = 4", "order = 16", StringComparison.Ordinal)
                    + "[grid]\nobjective = ['mi', 'gmi']\nconstraints.max_papr_db = [1, 2]"
            )
        ).Succeeded();

        Assert.Equal(4, rig.Rows.Length);
        Assert.All(rig.Rows, row =>
        {
            Assert.Equal(SweepRig.Number(row["constraints_max_papr_db"]), SweepRig.Number(row["papr_db"]), 1e-6);
            Assert.Equal(row["objective"] == "gmi", row["pre_fec_ber_mean"].Length > 0);
        });
    }

    [Theory]
    [InlineData(1, false, 0)]
    [InlineData(1, true, 1)]
    [InlineData(4, false, 1)]
    public void An_external_program_is_told_when_to_resolve_the_ambiguity(int symmetry, bool isTest, int flag)
    {
        using var request = new MemoryStream();

        External.ExchangeFormat.WriteRequest(
            request,
            1,
            new ChannelQuery([new Frame(Qam.Create(4), new ushort[8]) { Symmetry = symmetry }], 1) { IsTest = isTest }
        );

        Assert.Equal(flag, BitConverter.ToInt32(request.ToArray(), 20));
    }
}

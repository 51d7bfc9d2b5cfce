using System.Text.Json.Nodes;

namespace LabCkf.Bench.Tests;

public class ShapingTests
{
    [Fact]
    public async Task A_shaped_constellation_trains_on_the_bench_and_is_compared_with_pilot_aided_qam()
    {
        const string Test = "--order 16 --snr 11 --pilot-spacing 32 --runs 3 --symbols 15000 --json";
        using var folder = new TempFolder();

        JsonNode trained = (
            await Labckf.RunAsync(
                $"train --bench virtual {Test} --objective gmi --symmetry 4 --max-papr 2.2 --iterations 8 --out",
                folder["run"]
            )
        ).Json;
        JsonNode modelled = (await Labckf.RunAsync($"evaluate --channel bps {Test}", folder["run"])).Json;

        double Gmi(JsonNode score) => (double)score["gmi_pilot_aided"]["mean"];
        Assert.Equal(32, (int)trained["pilot_spacing"]);
        Assert.InRange((double)trained["papr_db"], 0, 2.2001);
        Assert.Equal(Gmi(modelled), Gmi(trained), 0.06);
        Assert.Equal(
            Gmi(trained) - Gmi(trained["baselines"]["qam"]),
            (double)trained["gmi_gain_over_pilot_aided_qam"]["mean"],
            1e-9
        );
        Assert.InRange((double)trained["gmi_gain_over_pilot_aided_qam"]["mean"], -0.05, 0.2);
        Assert.DoesNotContain(
            "Gain over slip-free QAM",
            File.ReadAllText(folder["run/report.html"]),
            StringComparison.Ordinal
        );
    }
}

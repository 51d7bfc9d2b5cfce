using System.Text.Json.Nodes;

namespace LabCkf.Bench.Tests;

public class RecurrentBenchTests
{
    [Fact]
    public async Task The_recurrent_decoder_wins_back_dispersion_that_the_signal_path_leaves()
    {
        await using Rig rig = new Rig(
            new()
            {
                Link = new() { SnrDb = 17, DispersionPsPerNm = 80 },
            }
        ).Set("signal", "dispersion_ps_per_nm = 0", "equaliser_taps = 1").Set("awg", "max_samples = 262144");
        const string Test = "--order 16 --runs 2 --symbols 10000 --json";

        JsonNode recurrent = (
            await rig.RunAsync($"train --receiver recurrent --iterations 2 {Test}", "recurrent")
        ).Json;
        JsonNode memoryless = (
            await Labckf.RunAsync($"evaluate --receiver network {Test}", rig["recurrent"], "--bench", rig.FilePath)
        ).Json;

        Assert.Equal("recurrent", (string)recurrent["decoder"]);
        Assert.InRange((double)recurrent["mi_network"]["mean"] - (double)memoryless["mi_network"]["mean"], 0.1, 1);
        Assert.True(rig.IsSafe);
    }
}

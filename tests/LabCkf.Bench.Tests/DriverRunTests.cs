using System.Text.Json.Nodes;

namespace LabCkf.Bench.Tests;

public class DriverRunTests
{
    [Theory]
    [InlineData("M8195A", "DSOZ334A", "N7764A", "N7714A", 32e9)]
    [InlineData("M8196A", "DPO73304DX", "HA9", "N7776C", 32e9)]
    [InlineData("M8194A", "UXR0334A", "8156A", "N7711A", 32e9)]
    [InlineData("M8199A", "RTO2044", "none", "none", 8e9)]
    [InlineData("M8199B", "RTP164", "none", "none", 16e9)]
    [InlineData("AWG70002A", "WM830ZI", "N7752A", "none", 16e9)]
    [InlineData("AWG70002A", "MSO64", "none", "none", 16e9)]
    [InlineData("33522B", "MSO58", "none", "none", 50e6)]
    [InlineData("33622A", "MSOS254A", "none", "none", 10e6)]
    public async Task Every_driver_completes_a_short_training_run(
        string awg,
        string scope,
        string attenuator,
        string laser,
        double baud
    )
    {
        VirtualLinkSettings link = (baud > 1e9 ? new VirtualLinkSettings() : VirtualLinkSettings.Electrical) with
        {
            SymbolRateBaud = baud,
            SnrDb = 8,
        };
        await using var rig = new Rig(
            new()
            {
                Awg = awg,
                Scope = scope,
                Attenuator = attenuator,
                Laser = laser,
                PowerMeter = laser == "none" ? "none" : "8163B",
                Link = link,
            }
        );

        JsonNode result = (
            await rig.Set("awg", "max_samples = 131072")
                .RunAsync("train --order 4 --iterations 3 --runs 2 --symbols 10000 --window 128 --json")
        ).Json;

        // QPSK carries 1.95 bit at 8 dB, and the phase search costs little at this window.
        Assert.Equal(
            AwgnQuadrature.Mi(Qam.Create(4), 8),
            (double)result["baselines"]["qam"]["mi_slip_free"]["mean"],
            0.025
        );
        Assert.Equal(3, (int)result["training"]["iterations"]);
        Assert.Empty(Labckf.Events(rig["out"], "fault"));
        Assert.Contains(awg, Labckf.Manifest(rig["out"]).ToJsonString());
        Assert.DoesNotContain("1234\"", Labckf.Manifest(rig["out"])["equipment"].ToJsonString());
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task An_AWG_with_one_output_is_refused_in_words()
    {
        await using var rig = new Rig(new() { Awg = "AWG70001A" });

        (await rig.RunAsync("train")).AssertRefused("has one output");
    }
}

using System.Text.Json.Nodes;

namespace LabCkf.Bench.Tests;

public class ScopeRateTests
{
    [Theory]
    [InlineData("DSOZ334A", 16e9, null, 80e9)]
    [InlineData("DSOZ334A", 7e9, null, 50e9)]
    [InlineData("UXR0334A", 16e9, null, 128e9)]
    [InlineData("DPO714AX", 32e9, null, 125e9)]
    [InlineData("DSOZ334A", 16e9, "sample_rate_hz = 50e9", 50e9)]
    [InlineData("DSOZ334A", 16e9, "max_samples = 100000", 40e9)]
    public async Task The_scope_runs_at_its_top_rate_up_to_8_samples_a_symbol(
        string scope,
        double baud,
        string? line,
        double rateHz
    )
    {
        await using var rig = new Rig(
            new()
            {
                Scope = scope,
                Link = new() { SymbolRateBaud = baud },
            }
        );

        await rig.Set("scope", line is null ? [] : [line]).OpenAsync();

        Assert.Equal(rateHz, rig.Bench.Scope.Scope.SampleRateHz);
    }

    [Theory]
    [InlineData(null, 17)]
    [InlineData("sample_rate_hz = 20e9", 12.1)]
    public async Task A_low_rate_folds_the_scopes_noise_in(string? line, double snrDb)
    {
        // At 20 GSa/s the bands around 0 and ±20 GHz land on the signal, and a little of those around ±40 GHz.
        await using var rig = new Rig(
            new()
            {
                Link = new() { SymbolRateBaud = 12e9, ScopeBandwidthHz = 33e9 },
            }
        );

        rig.Set("scope", line is null ? [] : [line]);

        Outcome outcome = await Labckf.RunAsync("bench check --json", rig.FilePath, "--out", rig["check"]);

        Assert.Equal(snrDb, (double)outcome.Json["snr_db"], 0.3);
    }

    [Fact]
    public async Task A_run_resumes_at_the_rate_at_which_it_began()
    {
        await using var rig = new Rig(new() { Link = new() { SymbolRateBaud = 16e9 } });
        string open = rig.Text;
        (await rig.Set("scope", "sample_rate_hz = 40e9").RunAsync($"train {Rig.ShortRun}")).Succeeded();
        rig.Text = open;

        (await Labckf.RunAsync("resume --iterations 4", rig["out"], "--bench", rig.FilePath)).Succeeded();

        JsonArray equipment = Labckf.Manifest(rig["out"])["equipment"].AsArray();
        Assert.Null(equipment[^1]["setup"]["bench"]["scope"]["sample_rate_hz"]);
        Assert.Equal(40e9, (double)equipment[^1]["setup"]["read_back"]["scope_sample_rate_hz"]);
    }
}

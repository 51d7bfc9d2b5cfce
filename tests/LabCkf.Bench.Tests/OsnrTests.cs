using System.Text.Json.Nodes;

namespace LabCkf.Bench.Tests;

public class OsnrTests
{
    /// <summary>0.1 nm at the virtual laser's 193.1 THz.</summary>
    private const double ReferenceHz = 12.438e9;

    private const string Evaluation = "evaluate qam --order 4 --runs 2 --symbols 3000";

    // OSNR = SNR · p · R / (2 · B), since the noise fills both polarisations however many carry a signal.
    [Theory]
    [InlineData(17, 32e9, 1, 0)]
    [InlineData(20, 16e9, 1, 6)]
    [InlineData(12, 32e9, 2, 0)]
    public async Task The_OSNR_follows_from_the_SNR_and_the_symbol_rate(
        double snrDb,
        double baud,
        int polarisations,
        double furtherLossDb
    )
    {
        await using Rig rig = Start(
            new()
            {
                SnrDb = snrDb,
                SymbolRateBaud = baud,
                Polarisations = polarisations,
            }
        );
        rig.Set("attenuator", FormattableString.Invariant($"attenuation_db = {10 + furtherLossDb}"));

        (await rig.RunAsync($"{Evaluation} --polarisations {polarisations}")).Succeeded();

        JsonNode readings = Labckf.Manifest(rig["out"])["equipment"][0]["setup"]["read_back"]["readings"];
        double expectedDb = snrDb - furtherLossDb + (10 * Math.Log10(polarisations * baud / (2 * ReferenceHz)));
        Assert.Equal(expectedDb, (double)readings["osa.osnr_db"], 0.1);
    }

    [Fact]
    public async Task An_OSNR_below_its_limit_stops_the_run_and_leaves_the_bench_safe()
    {
        await using Rig rig = Start(new() { SnrDb = 12 });
        rig.Text = rig.Text.Replace("unit = \"dB\"", "unit = \"dB\", min = 15");

        Outcome run = await rig.RunAsync(Evaluation);

        Assert.Equal(3, run.ExitCode);
        Assert.Matches(@"'osa\.osnr_db' reads 1[23]\.\d+ dB, below its 'min'", run.Error);
        Assert.True(rig.IsSafe);
    }

    private static Rig Start(VirtualLinkSettings link) => new(new() { SpectrumAnalyser = "AQ6370D", Link = link });
}

namespace LabCkf.Bench.Tests;

public class OverdrivenTests
{
    [Fact]
    public async Task Training_allows_for_a_modulator_that_pulls_the_outer_points_in()
    {
        await using Rig rig = new Rig(
            new()
            {
                Link = new() { SnrDb = 19.5, VPiV = 0.11 },
            }
        ).Set("awg", "max_samples = 262144", "amplitude_vpp = 0.38");
        await File.WriteAllTextAsync(
            rig["e.toml"],
            "final_test = 'gaussian-only'\ntest = { runs = 3, symbols = 60000 }"
        );

        Outcome outcome = await Labckf.RunAsync(
            "train --iterations 50 --json",
            rig["e.toml"],
            "--bench",
            rig.FilePath,
            "--out",
            rig["out"]
        );

        // A trainer that is blind to the compression spreads the outer points to help the phase search, and ends near
        // 3.9.
        Assert.InRange((double)outcome.Json["mi"]["mean"], 4.04, 4.4);
    }
}

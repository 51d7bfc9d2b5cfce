using System.Text.Json.Nodes;
using LabCkf.VirtualBench;

namespace LabCkf.Bench.Tests;

/// <summary>Two polarisations through the whole bench.</summary>
public class TwoPolarisationTests
{
    private const double FourOutputs = 0;
    private const double EmulatorNs = 10;

    [Fact]
    public async Task Each_polarisation_has_the_rate_of_one_in_half_the_captures()
    {
        const string Words = "evaluate qam --order 16 --runs 4 --symbols 16000 --json";
        await using var single = new Rig(new() { Link = new() { SnrDb = 12 } });
        double expected = (double)(await single.RunAsync(Words)).Json["mi_slip_free"]["mean"];

        foreach (double emulatorNs in new[] { FourOutputs, EmulatorNs })
        {
            await using Rig dual = Dual(emulatorNs, snrDb: 12);
            JsonNode both = (await dual.RunAsync(Words)).Json["per_polarisation"];

            // Each figure is of 32 000 symbols or more, and so has a deviation of about 0.007 bit.
            Assert.Equal(expected, (double)both["x"]["mi_slip_free"]["mean"], 0.03);
            Assert.Equal(expected, (double)both["y"]["mi_slip_free"]["mean"], 0.03);
            Assert.Equal(emulatorNs > 0, (bool)both["are_copies"]);

            // One more upload proves the path.
            Assert.Equal((1 + 4, 1 + 2), (Uploads(single), Uploads(dual)));
            Assert.True(dual.IsSafe);
        }
    }

    [Theory]
    [InlineData(2, FourOutputs)]
    [InlineData(14, FourOutputs)]
    [InlineData(8, 2 * (2000 + 16) / 32.0)] // A delay of exactly one pair.
    public async Task Probes_that_share_their_symbols_come_back_apart_and_in_their_places(int frames, double emulatorNs)
    {
        await using Rig rig = Dual(emulatorNs, snrDb: 17);
        BenchChannel channel = await rig.OpenAsync();
        var query = new ChannelQuery([.. Enumerable.Repeat(Rig.Query(1, 2000, 1).Frames[0], frames)], 1)
        {
            Paired = true,
        };

        IReadOnlyList<ReceivedFrame> received = await channel.SendAsync(query, default);

        Truth.AssertReceived(query, received);
        int lanes = channel.Capabilities.Lanes;
        Assert.Equal(
            Enumerable.Range(0, frames).Select(n => n / 2 % lanes),
            received.Select(got => (int)got.Polarisation)
        );
    }

    [Fact]
    public async Task A_tuned_run_can_be_tracked_and_exported()
    {
        const string Short = "--runs 4 --symbols 3000 --rival false --json";
        await using Rig rig = Dual(FourOutputs, snrDb: 17);
        await File.WriteAllTextAsync(
            rig["e.toml"],
            "final_test = 'gaussian-only'\n[[tune]]\nkey = 'awg.amplitude_vpp'\nmin = 0.2\nmax = 0.45\n"
        );

        Outcome trained = await Labckf.RunAsync(
            $"train --order 4 --iterations 3 {Short}",
            [rig["e.toml"], "--bench", rig.FilePath, "--out", rig["run"]]
        );
        Outcome tracked = await Labckf.RunAsync(
            $"track --iterations 4 {Short}",
            [rig["run"], "--bench", rig.FilePath, "--out", rig["tracked"]]
        );
        Outcome exported = await Labckf.RunAsync("export --runs 2 --symbols 500 --json", rig["run"]);

        Assert.InRange((double)trained.Json["per_polarisation"]["y"]["snr_db"]["mean"], 10, 17);
        Assert.NotNull(tracked.Json["per_polarisation"]);
        Assert.Equal(4, (int)exported.Json["waveform"]["outputs"]);
        Assert.All(["1", "2", "3", "4"], output =>
            Assert.InRange(Rig.Sent(rig.Bench.Awg, "VOLT" + output).Max(), 0.2, 0.45)
        );
    }

    private static Rig Dual(double emulatorNs, double snrDb)
    {
        var link = new VirtualLinkSettings
        {
            SnrDb = snrDb,
            Polarisations = 2,
            EmulatorDelayNs = emulatorNs,
            PolarisationDeg = 35,
        };
        return new Rig(new() { Link = link });
    }

    private static int Uploads(Rig rig) =>
        rig.Bench.Awg.Commands.Count(command => command.StartsWith(":TRAC1:DEF", StringComparison.Ordinal));
}

using CsCheck;
using LabCkf.Channels;
using LabCkf.Files;
using LabCkf.Runs;
using MathNet.Numerics.Statistics;

namespace LabCkf.Cli.Tests;

public sealed class DriftTests
{
    public static TheoryData<string> SimulatedChannels =>
        [.. BuiltIn.Catalog.Channels.Where(kind => !kind.ReachesOutside && !kind.IsTwin).Select(kind => kind.Name)];

    [Theory]
    [InlineData("snr_db 100:16", 99, 17)]
    [InlineData("snr_db 100:16", 100, 16)]
    [InlineData("snr_db 0:20 500:15 1000:20", 250, 17.5)]
    [InlineData("snr_db 0:20 500:15 1000:20", 900, 19)]
    [InlineData("snr_db 0:20 10:20 10:16", 9, 20)]
    [InlineData("snr_db 0:20 10:20 10:16", 10, 16)]
    [InlineData("SNR_dB 0:20 50:−5 100:20 Repeat:100", 1_000_075, 7.5)]
    public void Steps_ramps_and_repeats_have_the_values_written(string schedule, int iteration, double snrDb) =>
        Assert.Equal(snrDb, SnrAt(schedule, 1, iteration), 1e-12);

    [Theory]
    [InlineData(1)]
    [InlineData(37)]
    [InlineData(100_000)]
    public void A_walk_spreads_with_the_root_of_time(int iterations)
    {
        double[] moves =
        [
            .. Enumerable.Range(1, 2000).Select(seed => SnrAt("snr_db walk:0.01", seed, iterations) - 17),
        ];

        Assert.Equal(1, moves.StandardDeviation() / (0.01 * Math.Sqrt(iterations)), 0.06);
        Assert.Equal(0, moves.Mean() / (0.01 * Math.Sqrt(iterations)), 0.08);
    }

    [Fact]
    public void A_walk_starts_at_the_setting_and_its_steps_are_independent()
    {
        double[] path = [.. Enumerable.Range(0, 5001).Select(iteration => SnrAt("snr_db walk:0.01", 7, iteration))];
        double[] steps = [.. path.Skip(1).Zip(path, (after, before) => after - before)];

        Assert.Equal(17, path[0]);
        Assert.Equal(0.01, steps.StandardDeviation(), 0.0005);
        Assert.All([1, 2, 16], lag => Assert.Equal(0, Correlation.Pearson(steps[lag..], steps[..^lag]), 0.05));
    }

    [Fact]
    public void A_walk_is_turned_back_at_its_bounds_and_at_those_of_its_key() =>
        Gen.Select(Gen.Int[1, 1000], Gen.Int[1000, 10_000_000])
            .SampleSeeded(200, (seed, iteration) =>
            {
                Assert.InRange(SnrAt("snr_db walk:1 within:15:20", seed, iteration), 15.000001, 19.999999);
                Assert.InRange(SnrAt("snr_db walk:50", seed, iteration), -30, 100);
                Assert.Equal(
                    SnrAt("snr_db walk:1 within:15:20", seed, iteration),
                    SnrAt("snr_db walk:1 within:15:20", seed, iteration + 1),
                    6.0
                );
            });

    [Theory]
    [InlineData("snr_db walk:0", "above 0")]
    [InlineData("snr_db walk:0,5", "above 0")]
    [InlineData("snr_db walk:1 within:20:15", "rising order")]
    [InlineData("snr_db walk:1 within:0:500", "to 500, above the most that it can be, 100")]
    [InlineData("snr_db 0:15 within:10:20", "no walk")]
    [InlineData("snr_db 0:25 walk:1 within:10:20", "outside the walk's bounds")]
    [InlineData("snr_db 0:15 200:20 repeat:100", "before its last point")]
    [InlineData("snr_db walk:1 repeat:100", "at least one point")]
    [InlineData("power 1:2", "one of window, test_phases, pilot_spacing, snr_db")]
    public void A_bad_schedule_is_refused_with_its_remedy(string schedule, string remedy) =>
        Assert.Contains(
            remedy,
            Assert.Throws<BadInputException>(() => SnrAt(schedule, 1, 0)).Message,
            StringComparison.Ordinal
        );

    [Theory]
    [MemberData(nameof(SimulatedChannels))]
    public async Task Every_key_of_a_simulated_channel_drifts_to_the_channel_that_has_that_setting(string channel)
    {
        Experiment experiment = SettingsFile.Experiment($"channel = '{channel}'", "test");
        SettingKey table = SettingKey.Of(experiment).Single(key => key.Name == channel);
        var query = new ChannelQuery([new Frame(Qam.Create(16), SymbolSequences.Uniform(16, 200, 1))], 2);
        async Task<float[]> OutputAsync(IChannel link, OperatingPoint point = null) =>
            (await link.SendAllAsync(query with { OperatingPoint = point ?? OperatingPoint.None }, default))[0].I;
        float[] undrifted = await OutputAsync(experiment.CreateModel());
        foreach (SettingKey key in SettingKey.Of(table.Type))
        {
            string value = key.GetValue(table.GetValue(experiment)) switch
            {
                bool on => on ? "false" : "true",
                var number => FormattableString.Invariant(
                    $"{(Convert.ToDouble(number, null) is var own && own == 0 ? 0.5 : 2 * own)}"
                ),
            };
            IChannel link = experiment.CreateModel();
            var drift = new Drift($"{key.Name} 5:{value}", "iterations", 1, link.Capabilities.Parameters);
            Assert.Equal(undrifted, await OutputAsync(link, drift.At(4, 0)));

            IChannel set = SettingsFile
                .Experiment($"channel = '{channel}'\n{channel}.{key.Name} = {value}", "test")
                .CreateModel();
            Assert.Equal(await OutputAsync(set), await OutputAsync(link, drift.At(5, 0)));
            Assert.Equal(2, link.Usage.Queries);
        }
    }

    private static double SnrAt(string schedule, int seed, int iteration) =>
        new Drift(schedule, "iterations", (ulong)seed, Parameters.Of("bps", new BpsSettings()))
            .At(iteration, 0)
            .Find("bps.snr_db")
        ?? 17;
}

using LabCkf.Instruments;

namespace LabCkf.Bench.Tests;

public class LimitTests
{
    [Theory]
    [InlineData("awg", "amplitude_vpp = 0.6")]
    [InlineData("laser", "power_dbm = 13.5")]
    [InlineData("attenuator", "attenuation_db = 2")]
    public async Task A_value_beyond_a_limit_is_refused_before_a_byte_is_sent(string table, string line)
    {
        await using Rig rig = new Rig().Set(table, line);

        (await rig.RunAsync("train")).AssertRefused("Nothing was sent");

        Assert.All(rig.Bench.Instruments, instrument => Assert.Empty(instrument.Commands));
    }

    [Fact]
    public async Task A_sweep_beyond_the_limit_is_refused_before_a_byte_is_sent()
    {
        await using var rig = new Rig();

        (await rig.RunAsync("evaluate qam --attenuations 10:-1:2")).AssertRefused("below 'limits.min_attenuation_db'");

        Assert.All(rig.Bench.Instruments, instrument => Assert.Empty(instrument.Commands));
    }

    [Theory]
    [InlineData("max_amplitude_vpp = 9", "awg", "amplitude_vpp = 5")]
    [InlineData("max_laser_power_dbm = 40", "laser", "power_dbm = 30")]
    [InlineData("min_attenuation_db = 0", "attenuator", "attenuation_db = 150")]
    public async Task A_generous_limit_does_not_widen_the_instruments_range(string limit, string table, string line)
    {
        await using Rig rig = new Rig().Set("limits", limit).Set(table, line);

        (await rig.RunAsync("train")).AssertRefused($"'{table}.{line.Split(' ')[0]}'");

        Assert.Empty(
            Rig.Sent(rig.Bench.Awg, @"VOLT\d")
                .Concat(Rig.Sent(rig.Bench.Laser, "POW"))
                .Concat(Rig.Sent(rig.Bench.Attenuator, "ATT"))
        );
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task From_darkness_the_light_comes_up_in_steps_behind_the_attenuator()
    {
        await using Rig rig = new Rig().Set("limits", "ramp_step_db = 2");

        await rig.OpenAsync();

        Assert.Equal([30, 28, 26, 24, 22, 20, 18, 16, 14, 12, 10], Rig.Sent(rig.Bench.Attenuator, "ATT"));
        Assert.EndsWith("STAT 1", Rig.Settings(rig.Bench.Attenuator)[1]);
        double[] powers = Rig.Sent(rig.Bench.Laser, "POW");
        Assert.True(powers[0] < 8 && powers[^1] == 10);
        Assert.All(powers.Zip(powers[1..]), pair => Assert.InRange(pair.Second - pair.First, 0, 2));
    }

    [Theory]
    [InlineData(14, new double[] { 13, 12, 11, 10 })]
    [InlineData(0, new double[] { 8, 9, 10 })]
    public async Task A_ramp_starts_from_the_value_read_back_or_from_the_limit_beyond_which_it_lies(
        double foundDb,
        double[] expected
    )
    {
        await using Rig rig = new Rig().Set("limits", "min_attenuation_db = 8");
        await using (
            IAttenuator byHand = await DriverCatalog.BuiltIn.OpenAsync<IAttenuator>(
                rig.Bench.Attenuator.Resource,
                new(),
                default
            )
        )
        {
            await byHand.SetAttenuationAsync(foundDb, default);
            await byHand.SetShutterAsync(true, default);
        }

        await rig.OpenAsync();

        Assert.Equal(
            expected,
            Rig.Sent(rig.Bench.Attenuator, "ATT").Skip(1).Distinct().Where(value => value != foundDb)
        );
    }

    [Fact]
    public async Task A_ramp_stops_before_the_step_that_would_overload_the_receiver()
    {
        await using Rig rig = new Rig().Set("limits", "max_received_power_dbm = -4.5");

        Outcome outcome = await rig.RunAsync("train");

        Assert.Equal(3, outcome.ExitCode);
        Assert.Contains("would rise to -4.0 dBm", outcome.Error);
        Assert.Equal(15, Rig.Sent(rig.Bench.Attenuator, "ATT").Min());
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task A_laser_that_may_not_be_switched_on_stays_off()
    {
        await using Rig rig = new Rig().Set("laser", "switch_on = false");

        Outcome outcome = await rig.RunAsync("train");

        Assert.Equal(3, outcome.ExitCode);
        Assert.Contains("The laser is off", outcome.Error);
        Assert.Equal([0], Rig.Sent(rig.Bench.Laser, "STAT"));
    }

    [Theory]
    [InlineData("true")]
    [InlineData("false")]
    public async Task A_laser_that_only_tunes_while_off_is_switched_off_for_it_only_if_it_may_come_on_again(
        string switchOn
    )
    {
        await using Rig rig = new Rig()
            .Set("laser", $"switch_on = {switchOn}")
            .Set("signal", "wavelength_nm = 1552.5")
            .Set("safe_state", "laser_off = false");
        await using (
            ILaser byHand = await DriverCatalog.BuiltIn.OpenAsync<ILaser>(rig.Bench.Laser.Resource, new(), default)
        )
        {
            await byHand.SetOutputAsync(true, default);
        }

        Exception error = await Record.ExceptionAsync(() => rig.OpenAsync());

        if (switchOn == "true")
        {
            Assert.Null(error);
            Assert.Equal([1, 0, 1], Rig.Sent(rig.Bench.Laser, "STAT"));
            Assert.Equal(1552.5e-9, rig.Bench.Laser.Laser.WavelengthM, 1e-12);
        }
        else
        {
            Assert.Contains("Tune it by hand", error.Message);
            Assert.Equal([1], Rig.Sent(rig.Bench.Laser, "STAT"));
        }
    }

    [Fact]
    public async Task The_declared_safe_state_is_the_one_applied()
    {
        await using Rig rig = new Rig().Set(
            "safe_state",
            "laser_off = false",
            "close_shutter = false",
            "attenuation_db = 13"
        );
        await rig.OpenAsync();

        await rig.CloseAsync();

        Assert.True(rig.Bench.Laser.Laser.IsOn && rig.Bench.Attenuator.Attenuator.IsOpen);
        Assert.False(rig.Bench.Awg.Awg.IsOutputOn(1) || rig.Bench.Awg.Awg.IsOutputOn(4));
        Assert.Equal([10, 11, 12, 13], Rig.Sent(rig.Bench.Attenuator, "ATT")[^4..]);
    }
}

using System.Text;
using System.Text.Json.Nodes;

namespace LabCkf.Bench.Tests;

/// <summary>Benches that work, but are not what their file or their owner takes them for.</summary>
public class SetUpCheckTests
{
    private const string QuickCheck = "bench check --order 4 --json";

    [Fact]
    public async Task Instruments_at_different_wavelengths_are_a_thing_to_fix_until_the_file_sets_them()
    {
        await using var rig = new Rig();
        rig.Bench.Attenuator.Attenuator.WavelengthM = 1310e-9;
        rig.Bench.PowerMeter.PowerMeter.WavelengthM = 1310e-9;

        string fix = Assert.Single(Fixes(await rig.RunAsync(QuickCheck)));

        Assert.Contains("the laser at 1552.5 nm, the attenuator at 1310 nm, the power meter at 1310 nm", fix);
        Assert.Contains("'wavelength_nm = 1552.524'", fix);
        await rig.Set("signal", "wavelength_nm = 1552.524").OpenAsync();
        Assert.Empty(rig.Events("warning"));
        Assert.Equal(1552.524e-9, rig.Bench.PowerMeter.PowerMeter.WavelengthM, 1e-12);
    }

    [Theory]
    [InlineData(1550, 0, null)]
    [InlineData(1490, 0, "the power meter at 1490 nm")]
    [InlineData(1530, 17, "the dispersion at 1550 nm")]
    public async Task A_run_warns_of_a_wavelength_that_is_far_from_the_laser_s(
        int meterNm,
        int dispersion,
        string? saying
    )
    {
        await using Rig rig = new Rig().Set("signal", $"dispersion_ps_per_nm = {dispersion}");
        rig.Bench.PowerMeter.PowerMeter.WavelengthM = meterNm * 1e-9;
        if (dispersion != 0)
        {
            new Conversation(rig.Bench.Laser).Receive(Encoding.ASCII.GetBytes("WAV:AUTO 1;:WAV 1530NM"), atEnd: true);
            rig.Bench.Attenuator.Attenuator.WavelengthM = 1530e-9;
        }

        await rig.OpenAsync();

        Assert.Equal(saying is null ? 0 : 1, rig.Events("warning").Length);
        Assert.All(rig.Events("warning"), warning => Assert.Contains(saying, warning));
    }

    [Fact]
    public async Task Roles_in_one_mainframe_take_turns_from_opening_to_the_safe_state()
    {
        await using Rig rig = new Rig(new() { Mainframe = true }).Set("limits", "max_received_power_dbm = 3");
        rig.Set("laser", $"address = \"{rig.Bench.Laser.Resource.Replace("127.0.0.1", "localhost")}\"");
        rig.Set("attenuator", $"address = \"{rig.Bench.Laser.Resource.Replace("gpib0,20::INSTR", "GPIB0,20")}\"");

        await rig.Set("signal", "wavelength_nm = 1550").OpenAsync();
        Assert.Equal(0, rig.Session.Optics.NormalPowerDbm.Value, 0.01);
        await rig.CloseAsync();

        Assert.True(rig.IsSafe);
        Assert.Empty(rig.Bench.Laser.Errors);
        Assert.Empty(rig.Events("fault").Concat(rig.Events("warning")));
    }

    [Theory]
    [InlineData("", -20, "has two inputs", "reads no more than")]
    [InlineData("input = 1", double.NegativeInfinity, "sees no light")]
    public async Task A_limit_that_watches_the_wrong_light_is_named(
        string key,
        double otherDbm,
        params string[] sayings
    )
    {
        await using Rig rig = WithLightOnInput2(key, otherDbm, limitDbm: 3);

        await rig.OpenAsync();

        Assert.Equal(sayings, rig.Events("warning"), (saying, warning) => warning.Contains(saying));
    }

    [Fact]
    public async Task The_limit_watches_the_input_that_the_file_names()
    {
        await using Rig rig = WithLightOnInput2("input = 2", otherDbm: -20, limitDbm: -4.5);

        var error = await Assert.ThrowsAsync<ChannelFailedException>(() => rig.OpenAsync());

        Assert.Contains("would rise to -4.0 dBm", error.Message);
        Assert.Empty(rig.Events("warning"));
    }

    [Theory]
    [InlineData("laser", "N7741B", "there is no driver for the model 'N7741B'")]
    [InlineData("attenuator", "M8195A", "the M8195A is an AWG, not an attenuator")]
    [InlineData("scope", "N7714A", "the N7714A is a laser, not an oscilloscope")]
    public async Task A_wrong_model_is_refused_before_anything_is_contacted(string table, string model, string saying)
    {
        await using Rig rig = new Rig().Set(table, $"model = \"{model}\"");

        (await rig.RunAsync("bench check --dry-run")).AssertRefused(saying);
        Outcome real = await rig.RunAsync("bench check");

        real.AssertRefused(saying);
        Assert.DoesNotContain("SAFE", real.Error);
        Assert.All(rig.Bench.Instruments, instrument => Assert.Empty(instrument.Commands));
    }

    [Fact]
    public async Task A_dry_run_refuses_a_scope_that_no_maker_has_and_takes_one_that_has_no_twin()
    {
        await using var rig = new Rig();

        (await rig.Set("scope", "model = \"DSOZ33\"").RunAsync("bench check --dry-run")).AssertRefused("no driver");
        (await rig.Set("scope", "model = \"WAVEPRO804HD\"").RunAsync("bench check --dry-run")).Succeeded();
    }

    [Fact]
    public async Task A_mistyped_model_does_not_keep_a_laser_from_being_made_safe()
    {
        await using Rig rig = new Rig().Set("laser", "model = \"N7741B\"");
        new Conversation(rig.Bench.Laser).Receive(Encoding.ASCII.GetBytes("POW:STAT 1"), atEnd: true);
        Assert.False(rig.IsSafe);

        await using InstrumentRack rack = InstrumentRack.ForSafeState(BenchFile.Load(rig.FilePath), rig.Clock);
        await SafeState.ApplyAsync(BenchFile.Load(rig.FilePath).Settings, rack);

        Assert.True(rig.IsSafe);
    }

    [PeerFact("linux")]
    public async Task A_wire_log_on_a_full_disk_gives_one_warning_and_the_work_goes_on()
    {
        await using var rig = new Rig();
        rig.Text = "wire_log = \"/dev/full\"\n" + rig.Text;

        await rig.OpenAsync();
        await rig.CloseAsync();

        Assert.Contains("The wire log /dev/full lacks lines", Assert.Single(rig.Events("warning")));
        Assert.True(rig.IsSafe);
    }

    private static IEnumerable<string> Fixes(Outcome check) =>
        ((JsonArray)check.Json["fixes"]).Select(fix => (string)fix).Where(fix => fix.Contains("wavelength"));

    private static Rig WithLightOnInput2(string key, double otherDbm, double limitDbm)
    {
        var rig = new Rig(new() { Mainframe = true });
        rig.Set("signal", "wavelength_nm = 1550");
        rig.Set("limits", FormattableString.Invariant($"max_received_power_dbm = {limitDbm}"));
        rig.Text = rig.Text.Replace("input = 1", key);
        VirtualPowerMeter sensor = rig.Bench.PowerMeter.PowerMeter;
        (sensor.SecondInput.Source, sensor.Source) = (sensor.Source, () => otherDbm);
        return rig;
    }
}

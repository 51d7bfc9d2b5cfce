using System.Globalization;
using LabCkf.Instruments;
using LabCkf.Scpi;

namespace LabCkf.Bench.Tests;

/// <summary>Descriptions as text, and the shipped ones against virtual instruments.</summary>
public class DescriptionTests
{
    private const string Bench = """
        signal.symbol_rate_baud = 32e9
        awg = { address = "function", channels = [1, 2], amplitude_vpp = 0.1, sample_rate_hz = 64e9 }
        scope = { address = "function", sample_rate_hz = 80e9 }
        limits = { max_amplitude_vpp = 1, max_laser_power_dbm = 13, min_attenuation_db = 0 }

        """;

    private const string Amplifier = "[instruments.edfa]\naddress = 'GPIB0::1::INSTR'\ndescription = 'edfa.toml'\n";

    [Theory]
    [InlineData(
        "CURR {value}",
        "CURR {value};PUMP ON",
        "line 6: 'settings.current_ma.set' of [instruments.edfa] holds a semicolon"
    )]
    [InlineData("CURR {value}", "CURR {value}\\nPUMP ON", "holds a line end")]
    [InlineData("CURR?", "CURR?\\r", "holds a line end")]
    [InlineData("PUMP OFF", "PUMP OFF\\u0085", "holds a line end")]
    [InlineData("PUMP ON", "PUMP\\u00a0ON", "not ASCII")]
    [InlineData("*IDN?", "*IDN?;*RST", "holds a semicolon")]
    [InlineData("{value}", "{value:.2f}", "unknown placeholder")]
    [InlineData("{value}", "%g", "unknown placeholder")]
    [InlineData("{value}", "{unit}", "unknown placeholder")]
    [InlineData("{value}", "100", "must hold {value} once")]
    [InlineData("{value}", "{value},{value}", "must hold {value} once")]
    [InlineData("{value}", "{value}000", "joins {value} to a digit")]
    [InlineData("{value}", "{slot},{value}", "has no 'slot'")]
    [InlineData("POUT?", "POUT? {value}", "belongs in 'set'")]
    [InlineData("ACME,EDFA", "*", "would not prove")]
    [InlineData("identify =", "# ", "'identify' of [instruments.edfa] is missing")]
    [InlineData("identify =", "address = 'GPIB0::2::INSTR'\nidentify =", "a description cannot hold 'address'")]
    [InlineData("off = \"PUMP OFF\", ", "", "needs both 'on' and 'off'")]
    [InlineData("read = \"CURR?\"", "", "needs 'read'")]
    [InlineData("max = 400", "", "needs 'min' and 'max'")]
    [InlineData("max = 400", "max = nan", "finite number")]
    [InlineData("max = 400", "max = 400,5", "decimal point")]
    [InlineData("safe = 0", "safe = -1", "outside its 'min' and 'max'")]
    [InlineData("safe = 0", "save = 0", "Did you mean 'safe'")]
    [InlineData("step = 100", "step = 0.001", "Give at least 0.4 mA")]
    [InlineData("step = 100", "tolerance = 300", "could not tell its values apart")]
    [InlineData("current_mA", "'current;ma'", "cannot be a name")]
    public void A_mistake_in_a_description_is_named_with_its_file(string right, string wrong, string saying)
    {
        string message = Refusal(Amplifier, AmplifiedRig.Description.Replace(right, wrong));

        Assert.Contains(saying, message);
        Assert.Matches(@"(edfa|bench)\.toml, line \d", message);
    }

    [Theory]
    [InlineData(Amplifier + "settings.current_ma.max = 500", "can only narrow")]
    [InlineData(Amplifier + "settings.current_ma = { value = 300, max = 250 }", "300 mA, outside")]
    [InlineData(Amplifier + "settings.pump.value = 2", "true or false")]
    [InlineData(Amplifier + "settings.pump.value = true\n[order]\nstart = ['awg']", "leaves out 'edfa'")]
    [InlineData(Amplifier + "[order]\nsafe = ['laser']", "Choose from: edfa")]
    [InlineData("[instruments.awg]\naddress = 'function'\nreadings.x = {}", "cannot be called 'awg'")]
    [InlineData(
        "[laser]\naddress = 'GPIB0::1::INSTR'\npower_dbm = 0\ndescription = 'thorlabs-pm100'",
        "needs the setting 'power_dbm'"
    )]
    [InlineData("[power_meter]\naddress = 'GPIB0::1::INSTR'\ndescription = 'pm100'", "or one of id-photonics-cobrite")]
    [InlineData("[power_meter]\naddress = 'GPIB0::1::INSTR'\nterminator = 'semicolon'", "only a described instrument")]
    public void A_mistake_in_its_use_is_named(string tables, string saying) =>
        Assert.Contains(saying, Refusal(tables, AmplifiedRig.Description));

    [Theory]
    [InlineData(0.00001, null, 1, "V 0.00001")]
    [InlineData(0.1 + 0.2, null, 1, "V 0.3")]
    [InlineData(1550.12, null, 1e-9, "V 0.00000155012")]
    [InlineData(-0.001, 1, 1, "V 0.0")]
    [InlineData(1234.56, 1, 1, "V 1234.6")]
    [InlineData(1999.96, 1, 1, "V 1999.9")]
    public void A_number_is_plain_in_any_culture_and_is_never_rounded_past_a_limit(
        double value,
        int? decimals,
        double scale,
        string command
    )
    {
        CultureInfo.CurrentCulture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        CultureInfo.CurrentCulture.NumberFormat.NumberDecimalSeparator = ",";
        var setting = new AuxiliarySetting
        {
            Set = "V {value}",
            Min = -1,
            Max = 1999.96,
            Decimals = decimals,
            Scale = scale,
        };

        Assert.Equal(command, CommandText.ToSet(setting, value, slot: null));
    }

    [Theory]
    [InlineData("+1.25E+01", "", 12.5)]
    [InlineData("12.5 dBm", "", 12.5)]
    [InlineData("OUT = -3dBm", "reply = 'out={value}dBm'", -3.0)]
    [InlineData("1, 7.5, 3", "reply = '*,{value},*'", 7.5)]
    [InlineData("1250", "scale = 100", 12.5)]
    [InlineData("9.9E37", "", double.PositiveInfinity)]
    [InlineData("9.91E37", "", double.NaN)]
    [InlineData("12,5", "", null)]
    [InlineData("12.5 mW", "", null)]
    public async Task A_reply_gives_its_number_or_a_fault(string reply, string keys, double? expected)
    {
        using VirtualInstrument twin = VirtualAmplifier.Start();
        ((VirtualAmplifier)twin.Device).OutputReply = reply;
        BenchSettings bench = Parse(
            $"[instruments.a]\naddress = '{twin.Resource}'\nidentify = {{ ask = '*IDN?', expect = 'ACME' }}\n"
                + $"[instruments.a.readings.out]\nread = 'POUT?'\nunit = 'dBm'\n{keys}"
        );
        await using var amplifier = (IAuxiliary)await OpenAsync(bench.Auxiliaries.Single());

        Task<double> reading = amplifier.MeasureAsync("out", default);

        if (expected is null)
        {
            Assert.Contains(reply, (await Assert.ThrowsAsync<LinkFaultException>(() => reading)).Message);
        }
        else
        {
            Assert.Equal(expected, await reading);
        }
    }

    [Fact]
    public async Task The_pm100_gives_dbm_whatever_mode_it_was_left_in()
    {
        using VirtualInstrument twin = VirtualPm100.Start();
        var device = (VirtualPm100)twin.Device;
        BenchSettings bench = Parse($"[power_meter]\naddress = '{twin.Resource}'\ndescription = 'Thorlabs PM100'");
        await using var meter = (IPowerMeter)await OpenAsync(bench.PowerMeter);
        Assert.Equal(["*IDN?"], twin.Commands);

        await meter.SetWavelengthAsync(1550.12, default);

        Assert.Equal(1550, device.WavelengthNm);
        Assert.Equal(-7, await meter.ReadPowerDbmAsync(default), precision: 4);
        device.InputDbm = () => double.NegativeInfinity;
        Assert.Equal(double.NegativeInfinity, await meter.ReadPowerDbmAsync(default));
        device.InputDbm = () => 20;
        Assert.Equal(double.PositiveInfinity, await meter.ReadPowerDbmAsync(default));
        Assert.Empty(twin.Errors);
        await Assert.ThrowsAsync<ValueRefusedException>(() => meter.SetWavelengthAsync(633, default));
    }

    [Theory]
    [InlineData("santec-tsl", null, -10)]
    [InlineData("id-photonics-cobrite", ";", 8.8)]
    [InlineData("id-photonics-cobrite", ";\r\n", 8.8)]
    public async Task A_shipped_laser_is_ramped_up_and_switched_off(
        string description,
        string? replyEnd,
        double firstDbm
    )
    {
        using VirtualInstrument twin = replyEnd is null ? VirtualTsl.Start() : VirtualCoBrite.Start(replyEnd);
        var laser = (SimpleLaser)twin.Device;
        await using var rig = new Rig(new VirtualBenchSettings { Laser = VirtualBenchSettings.None });
        rig.Text +=
            $"\n[laser]\naddress = '{twin.Resource}'\ndescription = '{description}'\nslot = 2\n"
            + "power_dbm = 10\nswitch_on = true\n";
        rig.Set("signal", "wavelength_nm = 1550.1234").Set("limits", "ramp_step_db = 10");

        await rig.OpenAsync();

        Assert.Equal((true, 10, 1550.1234), laser.Light);
        Assert.Equal(firstDbm, FirstPowerDbm(twin));
        await rig.CloseAsync();
        Assert.False(laser.Light.IsOn);
        Assert.Empty(twin.Errors);
    }

    [Fact]
    public async Task A_laser_that_refuses_restarts_or_speaks_in_metres_is_not_switched_on()
    {
        BenchSettings Of(VirtualInstrument twin, string name) =>
            Parse($"[laser]\naddress = '{twin.Resource}'\ndescription = '{name}'\npower_dbm = 10\nslot = 2");
        using VirtualInstrument inMetres = VirtualTsl.Start(isLegacy: false),
            coBrite = VirtualCoBrite.Start(";");
        await using var santec = (ILaser)await OpenAsync(Of(inMetres, "santec-tsl").Laser);
        await using var laser = (ILaser)await OpenAsync(Of(coBrite, "id-photonics-cobrite").Laser, asksRanges: false);

        Assert.Contains("not in nm", (await Record.ExceptionAsync(() => santec.ReadStateAsync(default))).Message);
        Assert.Contains("ERR 101", (await Record.ExceptionAsync(() => laser.SetPowerAsync(0, default))).Message);
        await laser.SetPowerAsync(9, default);
        coBrite.Device.PowerCycle();
        Assert.Contains(
            "may have restarted",
            (await Record.ExceptionAsync(() => laser.SetOutputAsync(true, default))).Message
        );
        Assert.False(((SimpleLaser)coBrite.Device).Light.IsOn);
    }

    [Fact]
    public async Task An_attenuator_with_no_shutter_or_wavelength_is_made_safe_by_its_attenuation()
    {
        await using var rig = new Rig(new VirtualBenchSettings { Attenuator = "8156A" });
        VirtualInstrument twin = rig.Bench.Attenuator;
        rig.Text = rig.Text.Replace(
            "model = \"8156A\"",
            "identify = { ask = '*IDN?', expect = '8156A' }\nprepare = ['OUTP ON']\n"
                + "settings.attenuation_db = { set = 'INP:ATT {value}', read = 'INP:ATT?', min = 0, max = 60 }"
        );
        Assert.Contains("has no switch", Assert.Throws<BadInputException>(() => BenchFile.Load(rig.FilePath)).Message);
        rig.Set("safe_state", "close_shutter = false", "attenuation_db = 40").Set("signal", "wavelength_nm = 1551");

        await rig.OpenAsync();
        Assert.Equal(10, twin.Attenuator.AttenuationDb);
        await rig.CloseAsync();

        Assert.Equal(40, twin.Attenuator.AttenuationDb);
    }

    [Fact]
    public async Task An_attenuator_on_a_serial_line_has_its_own_words_and_units()
    {
        await using var rig = new Rig(new VirtualBenchSettings { Attenuator = "HA9" });
        VirtualAttenuator device = rig.Bench.Attenuator.Attenuator;
        const string Description = """
            identify = { ask = "IDN?", expect = "HA9" }
            terminator = "cr"
            settings.output = { on = "D 0", off = "D 1", read = "D?", on_reply = "0", off_reply = "1" }
            settings.attenuation_db = { set = "ATT {value}", read = "ATT?", min = 0, max = 90, decimals = 2 }
            settings.wavelength_nm = { set = "WVL {value}", read = "WVL?", min = 1200, max = 1700, scale = 1e-9 }
            """;
        rig.Set("signal", "wavelength_nm = 1551").Text = rig.Text.Replace("model = \"HA9\"", Description);

        await rig.OpenAsync();
        Assert.Equal((true, 10, 1551), (device.IsOpen, device.AttenuationDb, Math.Round(1e9 * device.WavelengthM, 6)));
        await rig.CloseAsync();

        Assert.False(device.IsOpen);
    }

    [Fact]
    public async Task Answers_to_commands_that_a_description_forgets_are_found_at_the_first()
    {
        using var twin = VirtualInstrument.Start(VirtualBiasController.Model);
        BenchSettings bench = Parse(
            $"[instruments.a]\naddress = '{twin.Resource}'\nidentify = {{ ask = 'MODEL?', expect = 'VBC' }}\n"
                + "settings.v = { set = 'BIAS1 {value}', read = 'BIAS1?', min = 0, max = 1 }"
        );
        await using var bias = (IAuxiliary)await OpenAsync(bench.Auxiliaries.Single());

        Exception error = await Assert.ThrowsAsync<InstrumentSetupException>(() => bias.SetAsync("v", 1, default));

        Assert.Contains("answered a command with 'OK'", error.Message);
    }

    private static double FirstPowerDbm(VirtualInstrument twin)
    {
        string first = twin.Commands.First(command =>
            command.TrimStart(':').StartsWith("POW ", StringComparison.Ordinal)
        );
        return double.Parse(first.Split(' ', ',')[^1], CultureInfo.InvariantCulture);
    }

    private static BenchSettings Parse(string tables) => BenchFile.Parse(Bench + tables, "bench.toml").Settings;

    private static Task<IInstrument> OpenAsync(DescribableSection section, bool asksRanges = true) =>
        DescribedInstrument.OpenAsync(section, section.Options(null).Link with { Retries = 0 }, asksRanges, default);

    private static string Refusal(string tables, string description)
    {
        Dictionary<string, string> files = new() { ["edfa.toml"] = description };
        return Assert.Throws<BadInputException>(() => BenchFile.Parse(Bench + tables, "bench.toml", files)).Message;
    }
}

using System.Text;
using System.Text.RegularExpressions;
using LabCkf.Files;

namespace LabCkf.Bench.Tests;

public class BenchFileTests
{
    private const string Valid = """
        version = 1
        [signal]
        symbol_rate_baud = 32e9
        [limits]
        max_amplitude_vpp = 0.5
        max_laser_power_dbm = 12
        min_attenuation_db = 5
        [awg]
        address = "TCPIP::awg.invalid::INSTR"
        channels = [1, 4]
        amplitude_vpp = 0.4
        [scope]
        address = "TCPIP::scope.invalid::INSTR"
        [laser]
        address = "GPIB0::20::INSTR"
        power_dbm = 10
        [attenuator]
        address = "ASRL3::INSTR"
        attenuation_db = 20
        [safe_state]
        attenuation_db = 40
        """;

    [Theory]
    [InlineData("version = 1", "version = 2\nnew_key = 1", "line 1: this is a version 2 bench file")]
    [InlineData(
        "amplitude_vpp = 0.4",
        "amplitude_vpp = 0.51",
        "line 11: this would take 'awg.amplitude_vpp' to 0.51 Vpp, above"
    )]
    [InlineData("amplitude_vpp = 0.4", "amplitude_vpp = 0", "must be above 0")]
    [InlineData("amplitude_vpp = 0.4", "amplitude_vpp = nan", "finite number")]
    [InlineData("max_amplitude_vpp = 0.5", "max_amplitude_vpp = inf", "finite number")]
    [InlineData("max_amplitude_vpp = 0.5", "", "'max_amplitude_vpp' in [limits] is missing")]
    [InlineData("power_dbm = 10", "power_dbm = 12.1", "line 16: this would take 'laser.power_dbm' to 12.1 dBm, above")]
    [InlineData("max_laser_power_dbm = 12", "", "needs 'max_laser_power_dbm'")]
    [InlineData(
        "attenuation_db = 20",
        "attenuation_db = 4.9",
        "line 19: this would take 'attenuator.attenuation_db' to 4.9 dB, below"
    )]
    [InlineData(
        "attenuation_db = 40",
        "attenuation_db = 1",
        "line 21: this would take 'safe_state.attenuation_db' to 1 dB, below"
    )]
    [InlineData("min_attenuation_db = 5", "", "needs 'min_attenuation_db'")]
    [InlineData("min_attenuation_db = 5", "min_atenuation_db = 5", "Did you mean 'min_attenuation_db'?")]
    [InlineData("[awg]", "max_received_power_dbm = 0\n[awg]", "cannot be enforced without a [power_meter]")]
    [InlineData("power_dbm = 10", "power_dbm = 10\nswitch_on_again = true", "needs 'switch_on = true'")]
    [InlineData("[1, 4]", "[1, 1]", "two different outputs")]
    [InlineData("[laser]", "channels = [1, 2, 3]\n[laser]", "or four")]
    [InlineData("[laser]", "sample_rate_hz = 20e9\n[laser]", "the signal is 35.2 GHz wide")]
    [InlineData("TCPIP::awg.invalid::INSTR", "awg.invalid", "line 9: 'awg.invalid' is not a VISA resource string")]
    public void A_file_that_breaks_a_rule_is_refused_with_its_line(string from, string to, string saying) =>
        Assert.Contains(
            saying,
            Assert.Throws<BadInputException>(() => BenchFile.Parse(Valid.Replace(from, to), "bench.toml")).Message
        );

    [Fact]
    public void By_default_the_laser_is_not_switched_on_and_everything_goes_off()
    {
        BenchSettings bench = BenchFile.Parse(Valid, "bench.toml").Settings;

        Assert.False(bench.Laser.SwitchOn || bench.Laser.SwitchOnAgain);
        Assert.Equal(
            [
                "close the attenuator's shutter",
                "switch the laser off",
                "switch the AWG's outputs off",
                "raise the attenuation to 40 dB",
            ],
            SafeState.Steps(bench).Select(step => step.Action)
        );
    }

    [Fact]
    public void A_file_from_Notepad_reads_the_same_and_its_paths_count_from_its_folder()
    {
        using var folder = new TempFolder();
        File.WriteAllText(
            folder["bench.toml"],
            Valid.ReplaceLineEndings("\r\n").Replace("[awg]", "[AWG]"),
            Encoding.Unicode
        );

        BenchFile file = BenchFile.Load(folder["bench.toml"]);

        Assert.Equal(
            SettingsJson.ToJson(BenchFile.Parse(Valid, "").Settings).ToJsonString(),
            SettingsJson.ToJson(file.Settings).ToJsonString()
        );
        Assert.Equal(folder["wire.log"], file.Resolve("wire.log"));
    }

    [Fact]
    public void Every_commented_key_of_the_template_is_valid_once_the_addresses_are_filled_in()
    {
        string whole = Regex
            .Replace(BenchTemplate.Text, @"^# (?=\[\w+\]|\w+ = )", "", RegexOptions.Multiline)
            .Replace("address = \"\"", "address = \"GPIB0::1::INSTR\"");

        Assert.Equal(5, BenchFile.Parse(whole, "bench.toml").Settings.Instruments.Count());
    }

    [Theory]
    [InlineData("coherent.bench.toml", 5)]
    [InlineData("two-cables.bench.toml", 2)]
    public void An_example_reaches_nothing_until_its_addresses_are_filled_in(string name, int instruments)
    {
        string text = File.ReadAllText(Path.Combine(Repository.Root, "examples", "bench", name));

        Assert.Contains(
            "has no address yet",
            Assert.Throws<BadInputException>(() => BenchFile.Parse(text, name)).Message
        );
        Assert.Equal(
            instruments,
            BenchFile
                .Parse(text.Replace("address = \"\"", "address = \"GPIB0::1::INSTR\""), name)
                .Settings.Instruments.Count()
        );
    }

    [Fact]
    public void The_manual_names_every_key()
    {
        string manual = File.ReadAllText(Path.Combine(Repository.Root, "docs", "reference", "bench.md"));

        string described = File.ReadAllText(
            Path.Combine(Repository.Root, "docs", "how-to", "describe-an-instrument.md")
        );
        Type[] parts = [typeof(Question), typeof(AuxiliarySetting), typeof(AuxiliaryReading)];

        Assert.All(SettingKey.All(SettingKey.Of(typeof(BenchSettings))), each =>
            Assert.Contains(
                each.Key.TableType is null || each.Key.Type == typeof(Question)
                    ? $"`{each.Key.Name}`"
                    : $"`[{each.Path}]`",
                each.Key.Name is "ask" or "expect" ? described : manual
            )
        );
        Assert.All(parts.SelectMany(part => SettingKey.Of(part)), key => Assert.Contains($"`{key.Name}`", described));
    }
}

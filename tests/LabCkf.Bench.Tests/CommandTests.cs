using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace LabCkf.Bench.Tests;

public class CommandTests
{
    [Fact]
    public async Task Init_writes_a_file_that_reaches_nothing_and_never_overwrites()
    {
        using var folder = new TempFolder();

        (await Labckf.RunAsync("bench init --out", folder["new"])).Succeeded();

        string path = Path.Combine(folder["new"], "bench.toml");
        (await Labckf.RunAsync("bench check", path)).AssertRefused("the AWG has no address yet");
        (await Labckf.RunAsync("bench init", path)).AssertRefused("exists already");
    }

    [Fact]
    public async Task Check_finds_what_the_simulator_was_given()
    {
        var link = new VirtualLinkSettings
        {
            SnrDb = 19,
            FrequencyOffsetHz = -300e6,
            SkewPs = 3,
            ClockPpm = -12,
            LinewidthHz = 200e3,
            PolarisationDeg = 30,
        };
        await using Rig rig = new Rig(new() { Link = link }).Set("awg", "max_samples = 131072");

        JsonNode found = (await rig.RunAsync("bench check --json")).Json;

        Assert.Equal(19, (double)found["snr_db"], 0.3);
        Assert.Equal(-300e6, (double)found["frequency_offset_hz"], 2e6);
        Assert.Equal(3, (double)found["receiver_skew_ps"], 0.2);
        Assert.Equal(-12, (double)found["clock_offset_ppm"], 1.0);
        Assert.Equal(200e3, (double)found["linewidth_hz"], 80e3);
        Assert.Empty(found["fixes"].AsArray());
        Assert.True((double)found["run_seconds"] > 0);
        Assert.True(
            XDocument
                .Load(Path.Combine(rig["out"], "constellation.svg"))
                .Descendants()
                .Count(node => node.Name.LocalName == "circle") > 1000
        );
        Assert.True(rig.IsSafe);
    }

    [Theory]
    [InlineData("swapped", 0, "I and Q are swapped")]
    [InlineData("dispersed", 0, "Dispersion is left")]
    [InlineData("skewed", 0, "Set 'signal.transmitter_skew_ps' to 1")]
    [InlineData("clean", 0, "training has little to gain")]
    [InlineData("clipped", 3, "Raise 'scope.range_v'")]
    [InlineData("dark", 3, "Received power      -90")]
    public async Task Check_names_the_instruments_and_says_what_to_fix(string trouble, int exitCode, string saying)
    {
        var link = new VirtualLinkSettings
        {
            SwapIq = trouble == "swapped",
            DispersionPsPerNm = trouble == "dispersed" ? 400 : 0,
            TxSkewPs = trouble == "skewed" ? 12 : 0,
            SnrDb = trouble == "clean" ? 30 : 14,
            Light = trouble != "dark",
        };
        await using Rig rig = new Rig(new() { Link = link })
            .Set("scope", trouble == "clipped" ? ["range_v = 0.1"] : [])
            .Set("signal", "dispersion_ps_per_nm = 0");

        Outcome outcome = await rig.RunAsync("bench check --order 16");

        Assert.Equal(exitCode, outcome.ExitCode);
        Assert.Contains(saying, outcome.Output);
        Assert.All(rig.Bench.Instruments, instrument => Assert.Contains(instrument.Model, outcome.Output));
        Assert.True(rig.IsSafe && File.Exists(Path.Combine(rig["out"], "spectrum.svg")));
    }

    [Theory]
    [InlineData("true", "SWITCH THE LASER ON")]
    [InlineData("false", "Stop if the laser is off")]
    public async Task A_dry_run_prints_the_commands_and_contacts_nothing(string switchOn, string saying)
    {
        await using Rig rig = new Rig().Set("laser", $"switch_on = {switchOn}").Set("awg", "amplitude_vpp = 0.3");

        string output = (await rig.RunAsync("bench check --dry-run")).Succeeded().Output;

        Assert.Contains(saying, output);
        Assert.Contains(":VOLT1 0.3", output);
        Assert.Equal(switchOn == "true", output.Contains("POW:STAT 1"));
        Assert.All(rig.Bench.Instruments, instrument => Assert.Empty(instrument.Commands));
    }

    [Fact]
    public async Task The_coherent_example_can_be_rehearsed()
    {
        await using var rig = new Rig();
        string example = File.ReadAllText(Path.Combine(Repository.Root, "examples", "bench", "coherent.bench.toml"));
        rig.Text = example.Replace("address = \"\"", $"address = \"{rig.Bench.Scope.Resource}\"");

        Assert.Contains(":INP1:ATT 22", (await rig.RunAsync("bench check --dry-run")).Succeeded().Output);
        Assert.Empty(rig.Bench.Scope.Commands);
    }

    [Fact]
    public async Task A_sweep_follows_the_light_and_goes_on_past_a_point_that_is_too_weak()
    {
        await using var rig = new Rig();

        string output = (
            await rig.RunAsync("evaluate qam --order 16 --window 128 --runs 4 --symbols 8000 --attenuations 11,44,15")
        )
            .Succeeded()
            .Output;

        string[][] rows = [.. File.ReadAllLines(Path.Combine(rig["out"], "sweep.csv")).Select(line => line.Split(','))];
        Assert.Equal(["attenuation_db", "received_power_dbm", "snr_db", "mi", "mi_ci95", "mi_slip_free"], rows[0][..6]);
        Assert.Equal(["-1", "-34", "-5"], rows[1..].Select(row => row[1]));
        Assert.Equal(await RateAsync("--channel bps --snr 16"), Number(rows[1][5]), 0.03);
        Assert.Equal(await RateAsync("--channel bps --snr 12"), Number(rows[3][5]), 0.04);
        Assert.Equal("", rows[2][3]);
        Assert.Contains("No rate at 44 dB", output);
        double[] sent = Rig.Sent(rig.Bench.Attenuator, "ATT");
        Assert.All(sent.Zip(sent[1..]), pair => Assert.InRange(pair.Second - pair.First, -1, 1));
    }

    [Fact]
    public async Task The_wire_log_is_kept_beside_the_bench_file_and_a_missing_driver_is_named()
    {
        await using var rig = new Rig();
        rig.Text = "wire_log = 'wire.log'\n" + rig.Text;
        await rig.OpenAsync();
        await rig.CloseAsync();

        Assert.Contains("*IDN?", File.ReadAllText(rig["wire.log"]));
        rig.Text = "drivers = ['Mine.dll']\n" + rig.Text;
        (await rig.RunAsync("train")).AssertRefused(rig["Mine.dll"]);
    }

    [Fact]
    public async Task The_virtual_bench_needs_nothing_set_up_and_follows_the_snr_given()
    {
        Assert.Equal(await RateAsync("--channel bps --snr 13"), await RateAsync("--bench virtual --snr 13"), 0.03);
    }

    [PeerFact("linux")]
    public async Task Simulate_serves_another_process_until_it_is_stopped()
    {
        using var folder = new TempFolder();
        File.Copy(
            Path.Combine(Repository.Root, "examples", "bench", "two-cables.bench.simulation.toml"),
            folder["simulation.toml"]
        );
        using var server = new ChildCommand(folder.Root, "bench simulate simulation.toml --snr 20 --out .");
        await server.UntilAsync(() => File.Exists(folder["bench.toml"]));

        JsonNode found = (
            await Labckf.RunAsync("bench check --json", folder["bench.toml"], "--out", folder["check"])
        ).Json;
        await server.SignalAsync("TERM");

        Assert.Equal(20, (double)found["snr_db"], 0.3);
        Assert.Contains("33622A", (await server.EndAsync()).Output);
        File.WriteAllText(folder["bench.toml"], "# A real bench");
        (await Labckf.RunAsync("bench simulate --out", folder.Root)).AssertRefused("left as it is");
    }

    private static async Task<double> RateAsync(string channel) =>
        (double)
            (
                await Labckf.RunAsync($"evaluate qam --order 16 --window 128 --runs 2 --symbols 40000 --json {channel}")
            ).Json["mi_slip_free"]["mean"];

    private static double Number(string text) => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture);
}

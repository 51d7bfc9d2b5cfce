using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Bench.Tests;

/// <summary>Instruments with settings and readings of their own, on a bench.</summary>
public class AuxiliaryTests
{
    private const string Current = "edfa.current_ma";

    [Theory]
    [InlineData("", "laser, shutter")]
    [InlineData("start = ['edfa', 'laser', 'attenuator']", "")]
    [InlineData("start = ['laser', 'edfa', 'attenuator']", "laser")]
    [InlineData("start = ['laser', 'attenuator', 'awg', 'EDFA']", "laser, shutter, awg")]
    public async Task It_goes_on_in_its_turn_at_its_safe_current_and_off_first(string start, string onBefore)
    {
        await using var bench = new AmplifiedRig($"[order]\n{start}\nsafe = ['edfa']\nsafe_wait_s = 600");
        List<string> seen = [];
        bench.Amplifier.Pump.Accept = (_, isOn) => Saw($"pump {isOn} at {bench.Amplifier.CurrentMa.Value}", isOn);
        bench.Amplifier.CurrentMa.Accept = (_, ma) => ma == 0 && seen.Count > 0 ? Saw("no current", ma) : ma;

        await bench.Rig.OpenAsync();
        await bench.Rig.CloseAsync();

        const string All = "laser, shutter, awg";
        Assert.Equal([$"pump True at 0: {onBefore}", $"pump False at 200: {All}", $"no current: {All}"], seen);
        Assert.Equal([285, 190, 95, 0, 100, 200, 100, 0], Rig.Sent(bench.Instrument, "CURR"));
        Assert.True(bench.IsSafe);

        T Saw<T>(string what, T value)
        {
            VirtualTestBed others = bench.Rig.Bench;
            string[] on =
            [
                others.Laser.Laser.IsOn ? "laser" : null,
                others.Attenuator.Attenuator.IsOpen ? "shutter" : null,
                others.Awg.Awg.IsOutputOn(1) ? "awg" : null,
            ];
            seen.Add($"{what}: {string.Join(", ", on.OfType<string>())}");
            return value;
        }
    }

    [Fact]
    public async Task One_that_hangs_in_the_safe_state_holds_up_the_light_only_for_its_wait()
    {
        await using var bench = new AmplifiedRig("timeout_s = 600\n[order]\nsafe = ['edfa']\nsafe_wait_s = 0.05");
        await bench.Rig.OpenAsync();
        using var released = new ManualResetEventSlim();
        bench.Amplifier.Pump.Accept = (_, isOn) => released.Wait(TimeSpan.FromMinutes(6)) && isOn;

        Task closing = bench.Rig.CloseAsync();
        await Labckf.UntilAsync(() => bench.Rig.IsSafe);

        Assert.True(bench.Amplifier.Pump.Value);
        released.Set();
        await closing;
        Assert.True(bench.IsSafe);
    }

    [Fact]
    public async Task A_changed_setting_is_put_back_but_a_pump_switched_off_by_hand_is_waited_for()
    {
        await using var bench = new AmplifiedRig("readings.output_dbm.min = 5");
        BenchChannel channel = await bench.Rig.OpenAsync();
        bench.Amplifier.CurrentMa.Value = 60;
        await channel.SendAsync(Rig.Query(1, 2000, 1), default);
        Assert.Equal(200, bench.Amplifier.CurrentMa.Value);
        Assert.Contains("'edfa.current_ma' reads 60 mA", Assert.Single(bench.Rig.Events("fault")));

        bench.Amplifier.Pump.Value = false;
        int before = bench.Instrument.Commands.Count;
        Task sending = channel.SendAsync(Rig.Query(1, 2000, 2), default);
        await Labckf.UntilAsync(() => bench.Rig.Events("pause").Length > 0 || sending.IsCompleted);
        int paused = bench.Instrument.Commands.Count;
        await Labckf.UntilAsync(() => bench.Instrument.Commands.Count > paused + 20 || sending.IsCompleted);
        bench.Amplifier.Pump.Value = true;
        await sending;

        Assert.DoesNotContain("PUMP ON", bench.Instrument.Commands.Skip(before));
        Assert.Contains("'edfa.pump' reads off", Assert.Single(bench.Rig.Events("pause")));
    }

    [Theory]
    [InlineData("max = 4", "reads 5 dBm, above its 'max', 4 dBm", 100)]
    [InlineData("min = 11", "reads 10 dBm, below its 'min', 11 dBm", 200)]
    public async Task A_reading_beyond_its_limit_ends_in_the_safe_state(string limit, string saying, double mostMa)
    {
        await using var bench = new AmplifiedRig($"readings.output_dbm.{limit}");

        Outcome outcome = await bench.Rig.RunAsync("evaluate qam --order 4");

        Assert.Equal(3, outcome.ExitCode);
        Assert.Contains(saying, outcome.Error);
        Assert.Equal(mostMa, Rig.Sent(bench.Instrument, "CURR").SkipWhile(ma => ma > 0).Max());
        Assert.True(bench.IsSafe);
    }

    [Fact]
    public async Task A_safe_value_outside_the_instruments_own_range_is_refused_before_anything_goes_on()
    {
        await using var bench = new AmplifiedRig(
            "settings.current_ma.range = { ask = 'POUT?', expect = '{min},{max}' }"
        );
        bench.Amplifier.OutputReply = "20,500";

        Outcome outcome = await bench.Rig.RunAsync("evaluate qam --order 4");

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("'safe' of 'edfa.current_ma': 0 mA is out of range", outcome.Error);
        Assert.DoesNotContain("PUMP ON", bench.Instrument.Commands);
    }

    [Fact]
    public async Task The_wrong_instrument_is_only_asked_and_a_dry_run_asks_nothing()
    {
        await using var bench = new AmplifiedRig();
        Outcome dry = await Labckf.RunAsync("bench check --dry-run", bench.Rig.FilePath);
        Assert.Contains("CURR 200", dry.Succeeded().Output);
        Assert.Empty(bench.Instrument.Commands);
        File.WriteAllText(bench.Rig["edfa.toml"], AmplifiedRig.Description.Replace("ACME,EDFA", "ACME,VOA"));

        Outcome outcome = await bench.Rig.RunAsync("evaluate qam --order 4");

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("where its description expects 'ACME,VOA'", outcome.Error);
        Assert.Equal(["*IDN?"], bench.Instrument.Commands.Distinct());
        Assert.True(bench.Rig.IsSafe);
    }

    [Fact]
    public async Task A_sweep_sets_it_and_each_run_records_the_reading()
    {
        await using var bench = new AmplifiedRig();
        const string Sweep = "order = 4\nconstellation = 'qam'\ntest = { runs = 2, symbols = 2000 }\n[grid]\n";
        File.WriteAllText(bench.Rig["sweep.toml"], $"{Sweep}'set.{Current}' = [100, 300]");

        (
            await Labckf.RunAsync(
                "sweep",
                bench.Rig["sweep.toml"],
                "--bench",
                bench.Rig.FilePath,
                "--out",
                bench.Rig["s"]
            )
        ).Succeeded();

        JsonNode[] runs =
        [
            .. Directory
                .GetFiles(bench.Rig["s"], "run.json", SearchOption.AllDirectories)
                .Select(file => Labckf.Manifest(Path.GetDirectoryName(file))),
        ];
        Assert.Equal(
            [5, 15],
            runs.Select(run => (double)run["equipment"][0]["setup"]["read_back"]["readings"]["edfa.output_dbm"]).Order()
        );
        File.WriteAllText(bench.Rig["high.toml"], $"[set]\n'{Current}' = 401");
        int before = bench.Instrument.Commands.Count;
        Outcome high = await Labckf.RunAsync(
            "evaluate qam --experiment",
            bench.Rig["high.toml"],
            "--bench",
            bench.Rig.FilePath
        );
        high.AssertRefused("to 401 mA, above its 'max'");
        Assert.Equal(before, bench.Instrument.Commands.Count);
    }

    [Fact]
    public async Task The_guardian_needs_no_description_file_and_a_rescue_without_one_does_the_rest()
    {
        await using var bench = new AmplifiedRig();
        Rig rig = bench.Rig;
        using var child = new ChildCommand("LibraryExamples.dll", rig[""], ["loss", rig.FilePath]);
        await child.UntilAsync(() => bench.Amplifier.Pump.Value && bench.Amplifier.CurrentMa.Value == 200);

        File.WriteAllText(rig["edfa.toml"], "half saved");
        child.Kill(withItsChildren: true);
        await Labckf.UntilAsync(() => !rig.IsGuarded);

        Assert.True(bench.IsSafe);
        Outcome rescue = await Labckf.RunAsync("bench safe", rig.FilePath);
        Assert.Equal(3, rescue.ExitCode);
        Assert.Contains("The laser is off.", rescue.Output);
        Assert.Contains("Nothing was sent to [instruments.edfa]", rescue.Error);
        File.WriteAllText(rig["edfa.toml"], AmplifiedRig.Description);
        (bench.Amplifier.Pump.Value, bench.Amplifier.CurrentMa.Value) = (true, 300);
        Assert.Contains("'edfa.pump' is off.", (await Labckf.RunAsync("bench safe", rig.FilePath)).Succeeded().Output);
        Assert.True(bench.IsSafe);
    }

    [Fact]
    public async Task Track_finds_a_bias_and_after_a_resume_follows_it_without_uploads()
    {
        var link = new VirtualLinkSettings
        {
            VPiV = 0.25,
            BiasNullIV = 1.2,
            SnrDb = 22,
        };
        await using var rig = new Rig(new VirtualBenchSettings { BiasController = true, Link = link });
        File.WriteAllText(
            rig["bias.toml"],
            "final_test = 'gaussian-only'\ncarrier_recovery = 'pilots'\ntuning.every = 1\ntrack.max_probe_share = 0\n"
                + "test = { runs = 2, symbols = 2000 }\ntune = [{ key = 'bias.i_v', min = -3, max = 3, probe = 0.3 }]"
        );
        double Bias() => (double)Labckf.Manifest(rig["out"])["tuned"]["bias.i_v"];

        (
            await Labckf.RunAsync(
                "track qam --iterations 7 --experiment",
                rig["bias.toml"],
                "--bench",
                rig.FilePath,
                "--out",
                rig["out"]
            )
        ).Succeeded();
        Assert.InRange(Bias(), 0.8, 1.6);
        rig.Bench.Link = rig.Bench.Link with { BiasNullIV = 0.1 };
        string said = (await Labckf.RunAsync("resume --iterations 17", rig["out"])).Succeeded().Error;

        Assert.DoesNotMatch("has changed.*i_v", said);
        Assert.InRange(Bias(), -0.3, 0.5);
        JsonNode[] iterations = Labckf.Events(rig["out"], "iteration");
        Assert.True((double)iterations[^1]["rate"] > (double)iterations[7]["rate"] + 0.05);
        Assert.Equal(2, (int)iterations[^1]["uploads"]);
        Assert.Equal(0, ((VirtualBiasController)rig.Bench.BiasController.Device).InPhaseVolts);
    }

    [Fact]
    public async Task The_bias_example_steps_towards_both_nulls()
    {
        string folder = Path.Combine(Repository.Root, "examples", "tracking");
        SettingNode simulation = ExperimentLoader.Read(Path.Combine(folder, "bias.bench.simulation.toml"));
        await using var rig = new Rig(SettingsBinder.Bind<VirtualBenchSettings>(simulation));
        const string Words = "track qam --iterations 1 --runs 2 --symbols 2000 --experiment";

        Outcome outcome = await Labckf.RunAsync(
            Words,
            Path.Combine(folder, "bias.toml"),
            "--bench",
            rig.FilePath,
            "--out",
            rig["out"]
        );

        Assert.Contains("bias.i_v = 0.2, bias.q_v = -0.2", outcome.Succeeded().Output);
    }
}

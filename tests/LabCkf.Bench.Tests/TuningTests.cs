using System.Text.Json.Nodes;

namespace LabCkf.Bench.Tests;

public class TuningTests
{
    private const string Short = "--order 16 --runs 2 --symbols 3000";

    [Theory]
    [InlineData("awg.amplitude_vpp", "0.2", "0.6", "above 'limits.max_amplitude_vpp'")]
    [InlineData("laser.power_dbm", "8", "13.5", "above 'limits.max_laser_power_dbm'")]
    [InlineData("attenuator.attenuation_db", "2", "12", "below 'limits.min_attenuation_db'")]
    [InlineData("limits.max_amplitude_vpp", "0.5", "5", "cannot be tuned on a bench")]
    public async Task Bounds_beyond_a_limit_are_refused_before_a_byte_is_sent(
        string key,
        string min,
        string max,
        string saying
    )
    {
        await using var rig = new Rig();

        (await RunAsync(rig, "train", Tune(key, min, max))).AssertRefused(saying);

        Assert.All(rig.Bench.Instruments, instrument => Assert.Empty(instrument.Commands));
        Assert.False(Path.Exists(rig["out"]));
    }

    [Fact]
    public async Task Bounds_beyond_an_instruments_range_are_refused_before_anything_is_set()
    {
        await using var rig = new Rig();

        (await RunAsync(rig, "train", Tune("awg.amplitude_vpp", "0.001", "0.5"))).AssertRefused(
            "'awg.amplitude_vpp' to 0.001 Vpp, below the instrument's range"
        );

        Assert.Empty(
            Rig.Sent(rig.Bench.Awg, @"VOLT\d")
                .Concat(Rig.Sent(rig.Bench.Laser, "POW"))
                .Concat(Rig.Sent(rig.Bench.Attenuator, "ATT"))
        );
    }

    [Fact]
    public async Task Bounds_that_together_would_overload_the_receiver_are_refused_before_any_probe()
    {
        await using Rig rig = new Rig().Set("limits", "max_received_power_dbm = 3");

        (
            await RunAsync(
                rig,
                "train",
                Tune("laser.power_dbm", "8", "12") + Tune("attenuator.attenuation_db", "8", "12")
            )
        ).AssertRefused("allow 4.0 dB more");

        Assert.Equal((10, 10), (Rig.Sent(rig.Bench.Laser, "POW").Max(), Rig.Sent(rig.Bench.Attenuator, "ATT").Min()));
        Assert.True(rig.IsSafe);
    }

    // On a linear link more light is always better, so each setting runs into its bound, and the signal outgrows the
    // scope's first range.
    [Theory]
    [InlineData("awg.amplitude_vpp", 0.15, 0.45, 0.45)]
    [InlineData("signal.headroom_db", 11, 20, 11)]
    [InlineData("laser.power_dbm", 7, 12.5, 12.5)]
    [InlineData("attenuator.attenuation_db", 6, 18, 6)]
    public async Task Each_setting_climbs_to_its_bound_in_ramps_and_never_past_it(
        string key,
        double min,
        double max,
        double best
    )
    {
        await using var rig = new Rig(new VirtualBenchSettings { Link = new() { SnrDb = 13 } });
        rig.Set("limits", "ramp_step_db = 0.5")
            .Set(key.Split('.')[0], FormattableString.Invariant($"{key.Split('.')[1]} = {min + max - best}"));
        string tune = FormattableString.Invariant(
            $"tuning.rounds = 8\n[[tune]]\nkey = '{key}'\nmin = {min}\nmax = {max}\nprobe = {(max - min) / 12}\n"
        );

        Outcome outcome = await RunAsync(
            rig,
            "evaluate qam --order 64 --runs 1 --symbols 3000 --json --experiment",
            tune
        );

        Assert.Equal(best, (double)outcome.Json["tuned"][key]);
        Assert.Contains("18 uploads in all", outcome.Error);
        Assert.DoesNotContain("scope clipped", outcome.Error);
        double[] amplitudes = Rig.Sent(rig.Bench.Awg, @"VOLT\d"),
            powers = Rig.Sent(rig.Bench.Laser, "POW"),
            attenuations = Rig.Sent(rig.Bench.Attenuator, "ATT");
        Assert.Equal(
            (
                key == BenchParameters.AmplitudeKey ? best : 0.5,
                key == BenchParameters.LaserKey ? best : 10,
                key == BenchParameters.AttenuationKey ? best : 10
            ),
            (amplitudes.Max(), powers.Max(), attenuations.Min())
        );
        Assert.All(new[] { powers, attenuations }.SelectMany(sent => sent.Zip(sent[1..])), step =>
            Assert.InRange(step.Second - step.First, -0.511, 0.511)
        );
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task The_filter_learns_to_undo_a_known_low_pass_without_an_upload_for_each_probe()
    {
        await using var rig = new Rig(
            new VirtualBenchSettings
            {
                Link = new() { SnrDb = 22, DacBandwidthHz = 9e9 },
            }
        );
        rig.Set("awg", "max_samples = 131072");

        Outcome outcome = await RunAsync(
            rig,
            "evaluate qam --runs 1 --symbols 3000 --json --experiment",
            "tuning.rounds = 30\n[predistortion]\ncurve_terms = 0\nfir_taps = 3"
        );

        // At a fixed RMS the best emphasis is the inverse square root of the response, exp(ln 2·(f/B)²/4).
        // Its first cosine term gives the tap.
        static double Emphasis(double f) => Math.Exp(Math.Log(2) / 4 * Math.Pow(f * 32 / 9, 2));
        double expected =
            MathNet.Numerics.Integrate.OnClosedInterval(f => Emphasis(f) * Math.Cos(Math.Tau * f), 0, 0.5)
            / MathNet.Numerics.Integrate.OnClosedInterval(Emphasis, 0, 0.5);
        Assert.Equal(expected, (double)outcome.Json["tuned"]["predistortion"]["fir"][0], 0.04);
        Assert.Contains("32 uploads in all", outcome.Error);
    }

    // The drive's RMS is 0.063 V, so the top of the modulator's sine is 2.5 deviations away in one case and 1.3 in the
    // other.
    [Theory]
    [InlineData(0.16, 0.02, 0.12)]
    [InlineData(0.08, -0.15, -0.02)]
    public async Task The_curve_expands_against_mild_compression_and_limits_peaks_that_would_fold_over(
        double vPiV,
        double leastCubic,
        double mostCubic
    )
    {
        await using var rig = new Rig(
            new VirtualBenchSettings
            {
                Link = new() { SnrDb = 22, VPiV = vPiV },
            }
        );
        rig.Set("awg", "max_samples = 131072");

        Outcome outcome = await RunAsync(
            rig,
            "evaluate qam --runs 1 --symbols 3000 --json --experiment",
            "tuning.rounds = 8\n[predistortion]\ncurve_terms = 1\nfir_taps = 1"
        );

        Assert.InRange((double)outcome.Json["tuned"]["predistortion"]["curve"][1], leastCubic, mostCubic);
    }

    [Fact]
    public async Task Under_faults_a_run_is_tuned_and_evaluate_goes_back_to_its_values_if_the_limits_allow()
    {
        VirtualFault[] faults =
        [
            .. Enum.GetValues<VirtualFault>()
                .Where(fault => fault is not (VirtualFault.LateReply or VirtualFault.MissedTrigger)),
        ];
        await using var rig = new Rig(
            new VirtualBenchSettings
            {
                FaultRate = 0.15,
                Faults = faults,
                Link = new() { SnrDb = 20, VPiV = 0.08 },
            }
        );
        rig.Set("recovery", "max_pause_s = 60").Set("laser", "switch_on_again = true");

        JsonNode trained = (
            await RunAsync(
                rig,
                $"train {Short} --iterations 12 --json",
                "tuning.rounds = 2\n[predistortion]\n" + Tune("awg.amplitude_vpp", "0.2", "0.45")
            )
        ).Json;

        double amplitudeVpp = (double)trained["tuned"]["awg.amplitude_vpp"];
        Assert.InRange(amplitudeVpp, 0.2, 0.44);
        Assert.InRange(Rig.Sent(rig.Bench.Awg, @"VOLT\d").Max(), 0.2, 0.45);

        // The test's last three captures are the result's, QAM's and the rival's, each at its own amplitude.
        double rivalVpp = (double)trained["rival"]["tuned"]["awg.amplitude_vpp"];
        double qamVpp = (double)trained["baselines"]["qam"]["tuned"]["awg.amplitude_vpp"];
        Assert.Superset(
            new HashSet<double> { amplitudeVpp, qamVpp, rivalVpp },
            Rig.Sent(rig.Bench.Awg, @"VOLT\d")[^12..].ToHashSet()
        );

        JsonNode again = (
            await Labckf.RunAsync(
                "evaluate --runs 2 --symbols 10000 --rival false --json",
                rig["out"],
                "--bench",
                rig.FilePath
            )
        ).Json;
        Assert.True(JsonNode.DeepEquals(trained["tuned"], again["tuned"]));
        Assert.Equal(amplitudeVpp, Rig.Sent(rig.Bench.Awg, @"VOLT\d")[^1]);

        rig.Set("limits", "max_amplitude_vpp = 0.15").Set("awg", "amplitude_vpp = 0.15");
        int commands = rig.Bench.Awg.Commands.Count;
        AssertOverLimit(await Labckf.RunAsync("evaluate", rig["out"], "--bench", rig.FilePath), "max_amplitude_vpp");
        Assert.Equal(commands, rig.Bench.Awg.Commands.Count);
    }

    [Fact]
    public async Task A_resumed_run_is_held_to_the_limits_as_they_now_stand_and_ramps_back_to_where_it_was()
    {
        await using Rig rig = new Rig(new VirtualBenchSettings { Link = new() { SnrDb = 8 } })
            .Set("recovery", "retries = 1")
            .Set("limits", "ramp_step_db = 0.5");
        int captures = 0;
        rig.Bench.Scope.Scope.Arming = () =>
        {
            if (++captures > 9)
            {
                rig.Bench.Scope.Inject(VirtualFault.StaleRecord);
            }
        };
        string tune = "final_test = 'gaussian-only'\n" + Tune("laser.power_dbm", "7", "12.5") + "probe = 0.4";
        Assert.Equal(3, (await RunAsync(rig, $"train {Short} --iterations 30", tune)).ExitCode);
        double reachedDbm = (double)Labckf.Manifest(rig["out"])["tuned"]["laser.power_dbm"];
        int iterations = Labckf.Events(rig["out"], "iteration").Length,
            commands = rig.Bench.Instruments.Sum(instrument => instrument.Commands.Count);
        Assert.InRange(reachedDbm, 10.8, 12.5);
        rig.Bench.Scope.Scope.Arming = null;

        File.WriteAllText(rig.FilePath, rig.Text.Replace("max_laser_power_dbm = 13", "max_laser_power_dbm = 10.5"));
        AssertOverLimit(await Labckf.RunAsync("resume", rig["out"]), "max_laser_power_dbm");
        Assert.Equal(commands, rig.Bench.Instruments.Sum(instrument => instrument.Commands.Count));

        int sentBefore = Rig.Sent(rig.Bench.Laser, "POW").Length;
        File.WriteAllText(rig["bench.toml"], rig.Text);
        (await Labckf.RunAsync("resume", rig["out"])).Succeeded();

        double[] powers = Rig.Sent(rig.Bench.Laser, "POW")[sentBefore..];
        Assert.Equal(12.5, powers.Max());
        Assert.All(powers.Zip(powers[1..]), step => Assert.InRange(step.Second - step.First, -0.511, 0.511));
        Assert.InRange(
            (double)Labckf.Events(rig["out"], "iteration")[iterations]["tuned"]["laser.power_dbm"],
            reachedDbm,
            12.5
        );
        Assert.True(rig.IsSafe);
    }

    private static void AssertOverLimit(Outcome outcome, string limit)
    {
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains($"above 'limits.{limit}'", outcome.Error);
    }

    private static string Tune(string key, string min, string max) =>
        $"[[tune]]\nkey = '{key}'\nmin = {min}\nmax = {max}\n";

    private static Task<Outcome> RunAsync(Rig rig, string words, string experiment)
    {
        File.WriteAllText(rig["experiment.toml"], experiment);
        return Labckf.RunAsync(words, rig["experiment.toml"], "--bench", rig.FilePath, "--out", rig["out"]);
    }
}

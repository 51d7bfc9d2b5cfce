using LabCkf.Dsp;

namespace LabCkf.Bench.Tests;

/// <summary>Who uses a stored calibration, and who refuses it.</summary>
public class CalibrationUseTests
{
    private const string Evaluate = "evaluate qam --order 4 --runs 1 --symbols 3000 --json";

    /// <summary>Over a symbol. Nothing comes through unless it is corrected.</summary>
    private static readonly VirtualBenchSettings Skewed = new() { Link = new() { TxSkewPs = 50 } };

    [Fact]
    public async Task A_run_and_its_export_keep_to_the_calibration_that_it_began_with()
    {
        await using var rig = new Rig(Skewed);
        Store(rig, skewPs: 50);

        // The measured skew takes the place of a stated one.
        rig.Set("signal", "transmitter_skew_ps = 50");
        (await rig.RunAsync("train --order 4 --iterations 1 --runs 1 --symbols 3000 --rival false", "run")).Succeeded();
        Assert.Equal(File.ReadAllText(rig["bench.calibration.json"]), File.ReadAllText(rig["run/calibration.json"]));
        Store(rig, skewPs: -50);

        (await Labckf.RunAsync("resume --iterations 2", rig["run"])).Succeeded();
        Assert.Equal(3, (await rig.RunAsync(Evaluate)).ExitCode);
        Outcome export = (await Labckf.RunAsync("export --runs 1 --symbols 1000", rig["run"])).Succeeded();
        Assert.Contains($"pre-emphasis of {rig["run"]}", export.Output + export.Error);
        (await Labckf.RunAsync("export --symbol-rate 30e9", rig["run"], "--out", rig["other"])).AssertRefused(
            "is for 32 GBd, and not for 30 GBd"
        );
    }

    [Fact]
    public async Task A_run_that_began_with_none_resumes_with_none()
    {
        await using var rig = new Rig();
        (await rig.RunAsync("train --order 4 --iterations 1 --runs 1 --symbols 3000 --rival false", "run")).Succeeded();
        Store(rig, skewPs: 50);

        (await Labckf.RunAsync("resume --iterations 2", rig["run"])).Succeeded();

        Assert.False(File.Exists(rig["run/calibration.json"]));
    }

    [Theory]
    [InlineData("32000000000", "30000000000", "is for 30 GBd, and not for 32 GBd")]
    [InlineData("54400000000", "60000000000", "is for an AWG rate of 60 GSa/s, and not for an AWG rate of 54.4")]
    [InlineData("M8195A", "M8196A", "is for the AWG model M8196A")]
    [InlineData("VIRT", "OTHER", "is for the AWG with serial OTHER")]
    [InlineData("\"format_version\": 1", "\"format_version\": 2", "newer LabCkf")]
    [InlineData("\"echo_weights\": []", "\"echo_weights\": [0.1]", "is damaged")]
    [InlineData("}", "", "is damaged")]
    public async Task One_for_another_set_up_or_a_damaged_one_is_refused_in_the_dark(
        string from,
        string to,
        string saying
    )
    {
        await using var rig = new Rig();
        string path = Store(rig, skewPs: 0);
        File.WriteAllText(path, File.ReadAllText(path).Replace(from, to, StringComparison.Ordinal));

        Outcome outcome = await rig.RunAsync(Evaluate);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(saying, outcome.Error);
        Assert.Contains("'use = false'", outcome.Error);
        Assert.Empty(Rig.Sent(rig.Bench.Laser, "POW"));
        Assert.False(Directory.Exists(rig["out"]));
    }

    [Fact]
    public async Task The_strength_is_a_setting_of_a_query_and_needs_a_calibration()
    {
        var link = new VirtualLinkSettings { SnrDb = 25, TxBandwidthsHz = [8e9, 8e9] };
        await using var rig = new Rig(new() { Link = link });
        async Task<Outcome> AtAsync(string strength)
        {
            File.WriteAllText(rig["set.toml"], $"[set]\ncalibration.strength = {strength}\n");
            return await Labckf.RunAsync(Evaluate, "--bench", rig.FilePath, "--experiment", rig["set.toml"]);
        }

        (await AtAsync("0.5")).AssertRefused("has no calibration in use");
        double calibratedDb = (double)(await rig.RunAsync("bench calibrate --json")).Json["snr_after_db"];
        double[] snrDb = new double[3];
        foreach ((int n, string strength) in new[] { "0", "0.5", "1" }.Index())
        {
            snrDb[n] = (double)(await AtAsync(strength)).Json["snr_db"]["mean"];
        }

        // With a gain g, zero forcing gives 1/mean(1/g²) at either end, and 1/mean(1/g)² about half-way.
        double[] losses = [.. Enumerable.Range(0, 100).Select(n => Math.Sqrt(1 + Math.Pow((n + 0.5) / 50, 6)))];
        Assert.Equal(25 - (20 * Math.Log10(losses.Average())), calibratedDb, 0.3);
        Assert.InRange(snrDb[1] - Math.Max(snrDb[0], snrDb[2]), 1, 3);
    }

    /// <summary>A flat transmitter whose Q is late.</summary>
    private static string Store(Rig rig, double skewPs)
    {
        var flat = new TributaryResponse
        {
            BandHz = 17e9,
            GainDb = [0, 0],
            PhaseDeg = [0, 0],
        };
        var setUp = new CalibratedSetUp
        {
            SymbolRateBaud = 32e9,
            RollOff = 0.1,
            AwgRateHz = 54.4e9,
            AwgModel = "M8195A",
            AwgSerial = rig.Bench.Awg.Device.SerialNumber,
            AwgOutputs = [1, 4],
        };
        string path = rig["bench.calibration.json"];
        new Calibration
        {
            Measured = "today",
            SetUp = setUp,
            EndsToldApart = true,
            Tributaries = [flat, flat with { SkewPs = skewPs }],
        }.Save(path);
        return path;
    }
}

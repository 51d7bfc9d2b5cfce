using System.Text.Json.Nodes;
using LabCkf.Dsp;
using LabCkf.Runs;

namespace LabCkf.Bench.Tests;

/// <summary>The twin of the waveform, held to the virtual bench at settings that it has not seen.</summary>
public sealed class WaveformTwinTests
{
    private const string Tuned = """
        final_test = "gaussian-only"
        tune = [{ key = "awg.amplitude_vpp", min = 0.2, max = 0.48, probe = 0.015 }]
        predistortion = {}
        """;

    private static readonly VirtualLinkSettings Overdriven = new()
    {
        AcCoupled = false,
        VPiV = 0.11,
        DacBandwidthHz = 12e9,
        SnrDb = 22,
    };

    // Filters with a phase of their own, unlike each other, and a reflection.
    private static readonly VirtualLinkSettings Uneven = new()
    {
        VPiV = 0.12,
        SnrDb = 21,
        TxBandwidthsHz = [13e9, 16e9],
        TxDelaysPs = [0, 3],
        TxGainsDb = [0.5, -0.5],
        TxQuadratureErrorDeg = 3,
        TxEchoNs = 0.06,
        TxEchoDb = -18,
        RxBandwidthsHz = [17e9, 17e9],
    };

    private static readonly Predistortion Shape = Predistortion.From([0.08, -0.02], [-0.13, 0.03]);

    [Fact]
    public async Task One_upload_foretells_other_drives_and_pre_distortions()
    {
        await using Rig rig = RigOf(Uneven).Set("awg", "max_samples = 140000");
        BenchChannel bench = await rig.OpenAsync();
        ITwin twin = Fitter(rig, bench, tunes: true).Fit([await ObserveAsync(bench, OperatingPoint.None)], seed: 1);
        OperatingPoint[] points =
        [
            OperatingPoint.None,
            At(0.3),
            At(0.42) with
            {
                Predistortion = Shape,
            },
            At(0.22).With(BenchParameters.HeadroomKey, 6) with
            {
                Predistortion = Shape,
            },
        ];

        List<double> measured = [];
        foreach (OperatingPoint point in points)
        {
            ChannelQuery query = QamAt(point);
            measured.Add(SnrDb(query, await bench.SendAsync(query, default)));

            // That is about the 0.05 bit that the loop allows a forecast.
            Assert.Equal(measured[^1], SnrDb(query, twin.Replay(query, default)), 0.18);
        }

        Assert.InRange(measured.Max() - measured.Min(), 0.8, 5);
    }

    [Fact]
    public async Task Two_drives_show_that_an_amplifier_holds_its_output_steady()
    {
        await using Rig rig = RigOf(new() { SnrDb = 15 });
        BenchChannel bench = await rig.OpenAsync();
        ITwinFitter fitter = Fitter(rig, bench, tunes: true);
        Observation first = await ObserveAsync(bench, At(0.5));

        // The attenuator plays the amplifier, and the twin is not told.
        OperatingPoint levelled = At(0.4).With(BenchParameters.AttenuationKey, 10 + (20 * Math.Log10(0.8)));
        Observation second = await ObserveAsync(bench, levelled) with { Point = At(0.4) };
        ChannelQuery query = QamAt(At(0.25));
        double Foretold(params Observation[] seen) => SnrDb(query, fitter.Fit(seen, seed: 1).Replay(query, default));

        Assert.Equal(15 - 6.02, Foretold(first), 0.25);
        Assert.Equal(15, Foretold(first, second), 0.5);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(0.11, true)]
    public async Task With_nothing_to_tune_only_a_link_that_distorts_gets_it(double vPiV, bool isWaveform)
    {
        await using Rig rig = RigOf(Overdriven with { VPiV = vPiV });
        BenchChannel bench = await rig.OpenAsync();

        ITwin twin = Fitter(rig, bench, tunes: false).Fit([await ObserveAsync(bench, OperatingPoint.None)], seed: 1);

        Assert.Equal(isWaveform, twin is WaveformTwin);
    }

    [Fact]
    public async Task A_run_tunes_the_transmitter_in_a_few_uploads_and_repeats_none_after_a_stop()
    {
        await using Rig rig = RigOf(Overdriven with { VPiV = 0.08, SnrDb = 18 });
        await File.WriteAllTextAsync(rig["e.toml"], Tuned);
        using var stop = new CancellationTokenSource();
        rig.Bench.Scope.Scope.Arming = () =>
        {
            if (File.Exists(rig["out/checkpoint.bin"]) && (int)Labckf.Manifest(rig["out"])["training"]["uploads"] == 2)
            {
                stop.Cancel();
            }
        };
        const string Train = "train --order 16 --iterations 48 --runs 2 --symbols 3000";
        string[] words = [.. Train.Split(' '), rig["e.toml"], "--bench", rig.FilePath, "--out", rig["out"]];
        Assert.Equal(
            130,
            await CommandLine.RunAsync(words, new Terminal(TextWriter.Null, TextWriter.Null), stop.Token)
        );
        rig.Bench.Scope.Scope.Arming = null;

        JsonNode run = (await Labckf.RunAsync("resume --json", rig["out"])).Json;

        JsonArray forecasts = run["training"]["replay"]["forecasts"].AsArray();
        Assert.InRange(forecasts.Count, 2, 6);
        Assert.Equal(forecasts.Count + 1, (int)run["training"]["uploads"]);
        Assert.All(forecasts, forecast => Assert.True((bool)forecast["held"]));
        Assert.InRange((double)run["tuned"]["awg.amplitude_vpp"], 0.3, 0.465);
        Assert.InRange((double)run["tuned"]["predistortion"]["fir"][1], -0.2, -0.05);
        Assert.All(Rig.Sent(rig.Bench.Awg, @"VOLT\d"), vpp => Assert.InRange(vpp, 0.2, 0.48));
    }

    [Fact]
    public async Task Direct_training_that_takes_over_the_points_takes_over_their_values_too()
    {
        await using var rig = new Rig(
            new() { Link = Overdriven with { VPiV = 0.08 }, Drift = "snr_db 0:15 1:18 repeat:2" }
        );
        await File.WriteAllTextAsync(rig["e.toml"], Tuned);

        Outcome outcome = await Labckf.RunAsync(
            "train --order 16 --recovery pilots --iterations 40 --max-uploads 6 --runs 2 --symbols 3000 --json",
            rig["e.toml"],
            "--bench",
            rig.FilePath,
            "--out",
            rig["out"]
        );

        // One round moves a tap by 0.015 at most.
        Assert.NotNull(outcome.Json["training"]["replay"]["direct_after"]);
        Assert.InRange((double)outcome.Json["tuned"]["predistortion"]["fir"][1], -0.25, -0.04);
    }

    private static Rig RigOf(VirtualLinkSettings link) => new(new() { Link = link });

    private static OperatingPoint At(double amplitudeVpp) =>
        OperatingPoint.None.With(BenchParameters.AmplitudeKey, amplitudeVpp);

    private static ChannelQuery QamAt(OperatingPoint point) =>
        Rig.Query(frames: 8, symbols: 8000, seed: 5, order: 64) with
        {
            OperatingPoint = point,
            KeepsArrivals = true,
        };

    private static ITwinFitter Fitter(Rig rig, BenchChannel bench, bool tunes) =>
        BenchTwins.For(
            new Experiment(BuiltIn.Catalog) { Predistortion = tunes ? new() : null },
            rig.Session.Testbed.Settings,
            bench.Capabilities
        );

    private static async Task<Observation> ObserveAsync(BenchChannel bench, OperatingPoint point)
    {
        ChannelQuery query = new CheckUpload(bench.Capabilities, new()).First(new(Qam.Create(64), point), seed: 1);
        return Observation.Of(new Exchange(query, await bench.SendAsync(query, default)));
    }

    /// <summary>With the carrier's phase known, since one false lock would hide all else.</summary>
    private static double SnrDb(ChannelQuery query, IReadOnlyList<ReceivedFrame> received)
    {
        double ErrorPower(Frame sent, ReceivedFrame frame)
        {
            ReceivedFrame turnedBack = frame.Arrival.RoughlyTurnedBack();
            (float[] i, float[] q) = sent.Modulate();
            return new Signal(i, q).SquaredDistance(new Signal(turnedBack.I, turnedBack.Q)) / i.Length;
        }

        return -10 * Math.Log10(query.Frames.Zip(received, ErrorPower).Average());
    }
}

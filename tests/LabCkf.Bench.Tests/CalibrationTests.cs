using System.Globalization;
using System.Numerics;
using System.Text.Json.Nodes;

namespace LabCkf.Bench.Tests;

/// <summary>What bench calibrate measures, against the values that the simulator was given.</summary>
public class CalibrationTests
{
    private const string Calibrate = "bench calibrate --json";

    /// <summary>The receiver has its own roll-off, skew and reflection, which must stay out of the result.</summary>
    private static readonly VirtualLinkSettings Imperfect = new()
    {
        SnrDb = 22,
        TxBandwidthsHz = [12e9, 10e9, 11e9, 13e9],
        FilterOrder = 1,
        TxGainsDb = [0, -1, 0.5, 0],
        TxDelaysPs = [0, 40, -6, -3],
        TxQuadratureErrorDeg = 4,
        TxEchoNs = 2,
        TxEchoDb = -18,
        RxBandwidthsHz = [13e9, 13e9, 13e9, 13e9],
        RxDelaysPs = [0, 300, 20, 0],
        RxEchoNs = 1.1,
        RxEchoDb = -18,
        JitterPs = 3,
        JitterHz = 300e3,
    };

    [Theory]
    [InlineData(1, 0)]
    [InlineData(2, 1360)]
    public async Task Each_tributary_is_measured_in_four_uploads_and_then_corrected(int polarisations, int dispersion)
    {
        VirtualLinkSettings link = Imperfect with
        {
            Polarisations = polarisations,
            PolarisationDeg = 35 * (polarisations - 1),
            DispersionPsPerNm = dispersion,
        };
        await using var rig = new Rig(new() { Link = link });
        string bench = File.ReadAllText(rig.Set("signal", "dispersion_ps_per_nm = 0").FilePath);

        JsonNode found = (await rig.RunAsync(Calibrate)).Json;

        Assert.Equal(
            4,
            rig.Bench.Awg.Commands.Count(command => command.StartsWith(":TRAC1:DEL", StringComparison.Ordinal))
        );
        Assert.Equal((4, true), ((int)found["uploads"], rig.IsSafe));
        Assert.Equal(bench, File.ReadAllText(rig["bench.toml"]));
        Assert.Equal(2 * polarisations, found["tributaries"].AsArray().Count);
        Assert.Equal(4, (double)found["tributaries"].AsArray()[^1]["quadrature_deg"], 0.3);
        Assert.Equal(-18, (double)found["tributaries"][0]["echo_db"], 1.0);
        Assert.Equal(2, (double)found["tributaries"][0]["echo_ns"], 0.03);
        AssertResponse(link, rig["out/response.csv"], 2 * polarisations);

        JsonNode after = (await Labckf.RunAsync("bench play --captures 1 --json", rig.FilePath)).Json;
        Assert.InRange((double)after["snr_db"], 18.5, 21);
        Assert.Equal(0, (double)after["quadrature_deg"], 0.8);
        Assert.Equal(0, (double)after["imbalance_db"], 0.1);
    }

    [Fact]
    public async Task On_a_carrier_that_stands_still_no_skew_is_corrected_and_the_report_says_so()
    {
        VirtualLinkSettings wire = VirtualLinkSettings.Electrical with { SkewPs = 20e3, TxBandwidthsHz = [4e6, 3e6] };
        await using var rig = new Rig(
            new()
            {
                Awg = "33622A",
                Scope = "MSOS254A",
                Link = wire,
            }
        );

        JsonNode found = (await rig.RunAsync(Calibrate)).Json;

        Assert.False((bool)found["ends_told_apart"]);
        Assert.Contains("cannot be told from the receiver's", (string)found["notes"][0]);
        Assert.Equal(4e6, (double)found["tributaries"][0]["bandwidth_hz"], 0.15e6);
        Assert.Equal(3e6, (double)found["tributaries"][1]["bandwidth_hz"], 0.15e6);
        Assert.All(Calibration.Load(rig["bench.calibration.json"]).Tributaries, each => Assert.Equal(0, each.SkewPs));
    }

    [Theory]
    [InlineData(false, 0, "Nothing was calibrated")]
    [InlineData(true, -18, "AWG output 4 arrives 10 dB or more below")]
    public async Task A_bench_that_cannot_be_measured_keeps_its_last_calibration(
        bool light,
        double gainDb,
        string saying
    )
    {
        await using var rig = new Rig(
            new()
            {
                Link = new() { Light = light, TxGainsDb = [0, gainDb] },
            }
        );
        File.WriteAllText(rig["bench.calibration.json"], "the last one");

        Outcome outcome = await rig.RunAsync(Calibrate);

        Assert.Equal((3, true), (outcome.ExitCode, rig.IsSafe));
        Assert.Contains(saying, outcome.Error);
        Assert.Equal("the last one", File.ReadAllText(rig["bench.calibration.json"]));
    }

    /// <summary>Gains as they are, and phases against the first's, since the receiver's is common to all.</summary>
    private static void AssertResponse(VirtualLinkSettings link, string table, int tributaries)
    {
        Complex True(int tributary, double hz) =>
            Complex.FromPolarCoordinates(
                Math.Pow(10, link.TxGainsDb[tributary] / 20),
                -Math.Tau * hz * link.TxDelaysPs[tributary] * 1e-12
            )
            * (
                1
                + Complex.FromPolarCoordinates(Math.Pow(10, link.TxEchoDb / 20), -Math.Tau * hz * link.TxEchoNs * 1e-9)
            )
            / new Complex(1, hz / link.TxBandwidthsHz[tributary]);
        double[][] rows =
        [
            .. File.ReadLines(table)
                .Skip(1)
                .Select(line =>
                    line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray()
                )
                .Where(row => row[0] < 16e9),
        ];
        for (int k = 0; k < tributaries; k++)
        {
            double Rms(Func<double[], double> error) => Math.Sqrt(rows.Average(row => Math.Pow(error(row), 2)));
            double TrueDeg(double hz) => double.RadiansToDegrees((True(k, hz) / True(0, hz)).Phase);
            Assert.InRange(Rms(row => row[1 + (2 * k)] - (20 * Math.Log10(True(k, row[0]).Magnitude))), 0, 0.2);
            Assert.InRange(Rms(row => Math.IEEERemainder(row[2 + (2 * k)] - row[2] - TrueDeg(row[0]), 360)), 0, 1.5);
        }
    }
}

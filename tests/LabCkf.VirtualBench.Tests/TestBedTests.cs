using System.Reflection;
using System.Runtime.InteropServices;

namespace LabCkf.VirtualBench.Tests;

public class TestBedTests
{
    private static readonly VirtualBenchSettings Quiet = new()
    {
        Link = VirtualLinkSettings.Ideal with { Noise = false },
    };

    [Fact]
    public void The_scope_and_the_meter_follow_the_laser_the_shutter_and_the_attenuator()
    {
        using var bench = VirtualTestBed.Start(Quiet);
        using Talk scope = Prepare(bench),
            laser = new(bench.Laser),
            attenuator = new(bench.Attenuator),
            meter = new(bench.PowerMeter);
        void Expect(double volts, double powerDbm)
        {
            Assert.Equal(volts, Capture(scope).Average(), 1e-4);
            Assert.Equal(powerDbm, meter.Number("SENS1:POW:UNIT 0;:READ1:POW?"), 1e-6);
        }

        attenuator.Send("INP1:ATT 10;:OUTP1 1");
        Expect(0, -90);
        laser.Send("SOUR1:POW 10DBM;POW:STAT 1");
        Expect(0.2, 0);
        attenuator.Send("INP1:ATT 30");
        Expect(0.02, -20);
        attenuator.Send("OUTP1 0");
        Expect(0, -90);
    }

    [Fact]
    public void A_seed_fixes_every_capture_and_every_fault()
    {
        (double[][] Records, InjectedFault[] Faults) Run(long seed)
        {
            using var bench = VirtualTestBed.Start(
                new()
                {
                    Laser = "none",
                    Attenuator = "None",
                    Seed = seed,
                    FaultRate = 0.1,
                    Faults = [VirtualFault.StaleRecord, VirtualFault.LateReply],
                }
            );
            using Talk scope = Prepare(bench);
            return ([.. Enumerable.Range(0, 1000).Select(_ => Capture(scope))], [.. bench.InjectedFaults]);
        }

        var (first, again, other) = (Run(1), Run(1), Run(2));

        Assert.Equal(first.Records, again.Records);
        Assert.Equal(first.Faults, again.Faults);
        Assert.NotEqual(first.Records[0], other.Records[0]);
        Assert.InRange(first.Faults.Length, 100 - 30, 100 + 30);
        Assert.Equal(
            first.Faults.Where(fault => fault.Fault == VirtualFault.StaleRecord).Select(fault => fault.Arming),
            Enumerable
                .Range(1, 999)
                .Where(n => first.Records[n].SequenceEqual(first.Records[n - 1]))
                .Select(n => n + 1L)
        );
    }

    [Fact]
    public void Darkness_by_count_also_passes_for_a_run_that_only_watches_the_meter()
    {
        using var bench = VirtualTestBed.Start(
            Quiet with
            {
                Laser = "none",
                Attenuator = "none",
                Drift = "light 1:off 4:on",
            }
        );
        using Talk scope = Prepare(bench),
            meter = new(bench.PowerMeter);
        Assert.Equal([0.2, 0], [Math.Round(Capture(scope)[0], 3), Capture(scope)[0]]);
        Assert.Equal([-90, -90, 0], Enumerable.Range(0, 3).Select(_ => meter.Number("SENS1:POW:UNIT 0;:READ1:POW?")));
    }

    [Theory]
    [InlineData(9, 0, 17, 2, 8)]
    [InlineData(10, 30, 20, 3, 8)]
    [InlineData(20, 45, 18.5, 3.5, 6)]
    [InlineData(99, 99, 14, 4, 6)]
    public void Drift_follows_straight_lines_between_its_points(
        int captures,
        int seconds,
        double snrDb,
        double skewPs,
        int adcBits
    )
    {
        VirtualLinkSettings link = new DriftSchedule(" SNR_dB 10:20  50:14;skew_ps 0s:2 60S:4\r\nadc_bits 20:6;").Apply(
            new(),
            captures,
            TimeSpan.FromSeconds(seconds)
        );
        Assert.Equal(
            new VirtualLinkSettings
            {
                SnrDb = snrDb,
                SkewPs = skewPs,
                AdcBits = adcBits,
            },
            link
        );
    }

    [Theory]
    [InlineData("snr 1:2", "link key")]
    [InlineData("snr_db", "at least one point")]
    [InlineData("snr_db 1:14,5", "points such as")]
    [InlineData("snr_db 1:nan", "points such as")]
    [InlineData("light 1:0.5", "0 or 1")]
    [InlineData("snr_db 5:1 4:2", "rising order")]
    [InlineData("snr_db 5:1 9s:2", "all in seconds")]
    [InlineData("linewidth_hz 1:-5", "Keep within the limit")]
    public void A_bad_schedule_is_refused_with_its_remedy(string drift, string remedy) =>
        Assert.Contains(
            remedy,
            Assert.Throws<BadInputException>(() => VirtualTestBed.Start(new() { Drift = drift })).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_model_in_the_wrong_role_is_refused_with_the_choices() =>
        Assert.Contains(
            "DSOZ334A",
            Assert.Throws<BadInputException>(() => VirtualTestBed.Start(new() { Scope = "M8195A" })).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void Instruments_without_the_chosen_protocol_keep_their_own_and_none_share_a_serial_number()
    {
        using var bench = VirtualTestBed.Start(new() { Scope = "wm830zi", Protocol = VirtualProtocol.Socket });
        Assert.Equal((VirtualProtocol.Socket, VirtualProtocol.Vxi11), (bench.Awg.Protocol, bench.Scope.Protocol));
        Assert.Distinct(bench.Instruments.Select(instrument => instrument.Device.SerialNumber));
    }

    [Fact]
    public void The_manual_names_every_model_key_and_quirk()
    {
        string manual = File.ReadAllText(Path.Combine(Repository.Root, "docs", "reference", "virtual-bench.md"));
        IEnumerable<string> keys = typeof(VirtualBenchSettings)
            .GetProperties()
            .Concat(typeof(VirtualLinkSettings).GetProperties())
            .Select(property => property.GetCustomAttribute<SettingAttribute>()?.Key)
            .Where(key => key is not (null or "link"));
        Assert.All(
            [.. keys, .. VirtualModels.All, .. typeof(VirtualQuirks).GetProperties().Select(property => property.Name)],
            name => Assert.Contains($"`{name}`", manual, StringComparison.Ordinal)
        );
    }

    /// <summary>Plays full scale, 0.25 V, on I. At the reference power the receiver turns that into 0.2 V.</summary>
    private static Talk Prepare(VirtualTestBed bench)
    {
        using var awg = new Talk(bench.Awg);
        awg.Send("TRAC1:DEF 1,1280,127;:OUTP1 ON;:INIT:IMM");
        var scope = new Talk(bench.Scope);
        scope.Send("SYST:HEAD OFF;:ACQ:INT OFF;POIN 64;:WAV:FORM WORD;BYT LSBF;STR OFF");
        return scope;
    }

    private static double[] Capture(Talk scope)
    {
        short[] words = MemoryMarshal.Cast<byte, short>(Talk.Payload(scope.Send("SING;:WAV:DATA?"))).ToArray();
        double stepV = scope.Number("WAV:YINC?");
        return [.. words.Select(word => word * stepV)];
    }
}

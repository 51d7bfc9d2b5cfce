using System.Diagnostics;
using LabCkf.Dsp;
using LabCkf.Runs;
using LabCkf.Wiring;

namespace LabCkf.Bench.Tests;

public sealed class CaptureKeeperTests
{
    private static readonly SignalSection Signal = new() { SymbolRateBaud = 32e9 };

    private readonly List<ChannelEvent> _events = [];

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, true)]
    public async Task A_kept_capture_is_received_again_as_the_bench_received_it(int polarisations, bool hasPilots)
    {
        await using var rig = new Rig(new() { Link = new() { Polarisations = polarisations } });
        BenchChannel channel = await rig.OpenAsync(recovery: hasPilots ? PilotRecovery.Kind : null);
        var experiment = new Experiment(BuiltIn.Catalog) { KeepCaptures = true };
        rig.Session.Keeper = KeptCaptures.KeeperFor(experiment, rig.Session, rig["run"]);
        var lopsided = new Constellation([1, 1, -1, 1, -1, -1, 2, -1], probabilities: [1, 2, 3, 4]);
        Frame[] frames =
        [
            .. Enumerable
                .Range(0, 4)
                .Select(n => new Frame(lopsided, SymbolSequences.Independent(lopsided, 2000, (ulong)n))),
        ];

        IReadOnlyList<ReceivedFrame> live = await channel.SendAsync(new(frames, 1) { KeepsArrivals = true }, default);
        string path = rig["run/kept-captures/000001-twin.mat"];
        IReadOnlyList<Arrival> again = RawCaptureFile.Read(path).Receive(path).Frames;

        Assert.Equal(4, again.Count);
        foreach (Arrival then in live.Select(frame => frame.Arrival))
        {
            Arrival now = again.Single(each => each.OnLine.Symbols.Span.SequenceEqual(then.OnLine.Symbols.Span));
            Assert.InRange(Furthest(now.I, then.I) + Furthest(now.Q, then.Q), 0, 0.01);
            Assert.InRange(Furthest(now.Sent().I, then.Sent().I) + Furthest(now.Sent().Q, then.Sent().Q), 0, 1e-3);
            Assert.Equal(hasPilots, now.IsPilot(0));
            Assert.Equal(0.4, now.OnLine.Constellation.ProbabilityOf(3), 1e-9);
        }
    }

    [Fact]
    public async Task A_twin_takes_captures_at_other_drives_as_such_and_none_at_another_attenuation()
    {
        await using var rig = new Rig();
        BenchChannel channel = await rig.OpenAsync();
        double usualVpp = rig.Session.Testbed.Settings.Awg.AmplitudeVpp;
        OperatingPoint At(double share) => OperatingPoint.None.With(BenchParameters.AmplitudeKey, share * usualVpp);
        RunManifest manifest = RunManifest.New("train", "", []) with { Tuned = At(0.9) };
        using var run = RunFolder.Create(rig["run"], manifest, TimeProvider.System);
        var experiment = new Experiment(BuiltIn.Catalog) { KeepCaptures = true };
        rig.Session.Keeper = KeptCaptures.KeeperFor(experiment, rig.Session, run.Root);
        foreach (OperatingPoint point in new[] { At(0.9), At(0.8), At(0.9).With("attenuator.attenuation_db", 11) })
        {
            await channel.SendAsync(
                Rig.Query(frames: 2, symbols: 2000, seed: 1) with
                {
                    OperatingPoint = point,
                },
                default
            );
        }

        CapturedLink link = KeptCaptures.Load(new() { Of = run.Root }, polarisations: null, _events.Add, default);

        Assert.Equal([At(0.8).Describe(), At(0.9).Describe()], link.Observations.Select(each => each.Point.Describe()));
        Assert.StartsWith("1 of 3 uploads were made at other settings", Assert.Single(_events).Message);
    }

    [Fact]
    public void The_budget_is_never_passed_and_goes_to_the_latest_of_training_even_after_a_kill()
    {
        using var folder = new TempFolder();
        CaptureKeeper first = Keeper(folder.Root, long.MaxValue);
        Offer(first, CapturePurpose.Twin);
        long budget = 7 * Bytes(folder.Root) / 2;
        File.WriteAllText(folder["000002-test.mat.tmp"], "cut short");
        File.WriteAllText(folder["notes.txt"], "");
        CaptureKeeper resumed = Keeper(folder.Root, budget);
        string[] After(params CapturePurpose[] purposes)
        {
            foreach (CapturePurpose purpose in purposes)
            {
                Offer(resumed, purpose);
                Assert.InRange(Bytes(folder.Root), 0, budget);
            }

            return [.. Directory.GetFiles(folder.Root).Select(Path.GetFileName).Order(StringComparer.Ordinal)];
        }

        Assert.Equal(
            ["000001-twin.mat", "000002-test.mat", "000004-test.mat", "notes.txt"],
            After(
                CapturePurpose.Test,
                CapturePurpose.Repeat,
                CapturePurpose.Repeat,
                CapturePurpose.Test,
                CapturePurpose.Test
            )
        );
        Assert.Equal(
            ["000001-twin.mat", "000006-training.mat", "000007-training.mat", "notes.txt"],
            After(CapturePurpose.Training, CapturePurpose.Training, CapturePurpose.Training)
        );
        Assert.Contains("have reached their budget", Assert.Single(_events).Message);
    }

    [Fact]
    public void A_disk_that_is_nearly_full_or_cannot_be_written_ends_the_keeping_with_one_warning()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["in the way"], "");
        CaptureKeeper[] keepers =
        [
            Keeper(folder["full"], long.MaxValue, freeBytes: CaptureKeeper.ReserveBytes + 100),
            Keeper(folder["in the way"], long.MaxValue),
        ];

        Array.ForEach([.. keepers, .. keepers], keeper => Offer(keeper, CapturePurpose.Twin));

        Assert.Empty(Directory.GetFiles(folder["full"]));
        Assert.Equal(2, _events.Count);
        Assert.All(_events, warning => Assert.StartsWith("The run goes on, but no more captures", warning.Message));
    }

    [PeerFact("python:scipy")]
    public async Task SciPy_opens_a_kept_capture()
    {
        const string Script = """
            import json, sys, numpy as np, scipy.io
            kept = scipy.io.loadmat(sys.argv[1], squeeze_me=True)
            start, length = kept["x_frame_starts"], kept["x_frame_lengths"]
            assert np.allclose(kept["x_loop"][start : start + length], kept["x_points"][kept["x_indices"]])
            rate = json.loads(kept["set_up"])["signal"]["symbol_rate_baud"]
            volts = kept["volts"]
            print(volts.shape, volts.dtype, volts[3].tolist(), round(kept["sample_rate_hz"] / rate, 3))
            """;
        using var folder = new TempFolder();
        Offer(Keeper(folder.Root, long.MaxValue), CapturePurpose.Test);

        using Process python = Process.Start(
            new ProcessStartInfo(Peers.Python, ["-c", Script, folder["000001-test.mat"]])
            {
                RedirectStandardOutput = true,
            }
        );

        Assert.Equal("(1000, 2) float32 [0.75, -3.0] 2.5", (await python.StandardOutput.ReadToEndAsync()).Trim());
    }

    private static float Furthest(float[] a, float[] b) => a.Zip(b, (x, y) => Math.Abs(x - y)).Max();

    private static long Bytes(string folder) => Directory.GetFiles(folder).Sum(Labckf.Length);

    private static void Offer(CaptureKeeper keeper, CapturePurpose purpose)
    {
        var plan = new UploadPlan(Signal.Format, new([new(64e9, 64e9)], 1, 1, 16_384), new(80e9, 1 << 20));
        IReadOnlyList<Frame> frames = Rig.Query(frames: 1, symbols: 500, seed: 1).Frames;
        float[] Ramp(float step) => [.. Enumerable.Range(0, 1000).Select(n => n * step)];
        keeper.Offer(
            new Capture([Ramp(0.25f), Ramp(-1)], 1 / 80e9),
            new Transmitter().Shape(new(plan, frames, 1)),
            new Payload(frames, OperatingPoint.None),
            purpose
        );
    }

    private CaptureKeeper Keeper(string folder, long budgetBytes, long freeBytes = long.MaxValue) =>
        new(
            folder,
            budgetBytes,
            new CaptureSetUp
            {
                Signal = Signal,
                Bench = OperatingPoint.None.Settings,
                Tuned = OperatingPoint.None.Settings,
            },
            new StoppedClock(DateTimeOffset.UnixEpoch),
            _events.Add
        )
        {
            FreeBytes = _ => freeBytes,
        };
}

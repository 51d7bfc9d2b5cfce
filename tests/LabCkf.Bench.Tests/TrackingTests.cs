using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Bench.Tests;

public class TrackingTests
{
    private const string Track = "track qam --order 16 --runs 2 --symbols 3000 --json";

    [Fact]
    public async Task A_step_made_by_the_attenuator_is_followed_through_faults()
    {
        await using Rig rig = new Rig(
            new()
            {
                Link = new() { SnrDb = 17 },
                FaultRate = 0.1,
                Faults = [VirtualFault.StaleRecord, VirtualFault.PowerCycle, VirtualFault.DroppedConnection],
            }
        ).Set("recovery", "retries = 50");
        (
            await Labckf.RunAsync(
                "train --order 16 --snr 17 --iterations 30 --runs 2 --symbols 3000 --out",
                rig["start"]
            )
        ).Succeeded();

        Outcome outcome = await Labckf.RunAsync(
            "track --runs 2 --symbols 3000 --json --max-probe-share 1 --iterations 50 --drift",
            "attenuation_db 30:16",
            rig["start"],
            "--bench",
            rig.FilePath,
            "--out",
            rig["out"]
        );

        // At 11 dB the start is too nearly symmetric to lock.
        // QAM would not do as a start: these frames are too short for it to slip.
        Assert.InRange((double)outcome.Json["mi"]["mean"], 2.8, 3.6);
        Assert.InRange((double)outcome.Json["baselines"]["start"]["mi"]["mean"], -5, 2.3);
        Assert.Contains(Labckf.Events(rig["out"], "search"), line => (int)line["iteration"] > 30);
        Assert.Contains(Labckf.Events(rig["out"], "promotion"), line => (int)line["iteration"] > 30);
        Assert.DoesNotContain(Labckf.Events(rig["out"], "iteration"), line => (string)line["activity"] == "probe");
        Assert.NotEmpty(Labckf.Events(rig["out"], "retry"));
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task After_a_kill_the_bench_is_made_safe_and_the_drift_and_the_service_carry_on()
    {
        await using var rig = new Rig(new() { Link = new() { SnrDb = 15 } });
        await File.WriteAllTextAsync(rig["e.toml"], "track = { drift = 'attenuation_db 0:14', max_probe_share = 1 }");

        // A narrow ribbon of points is so poor that the first candidate beats it, whatever the noise.
        await File.WriteAllLinesAsync(rig["ribbon.csv"], Enumerable.Range(0, 16).Select(n => $"{n - 5},{n % 3}"));
        string promotion = Path.Combine(rig["out"], TrackingRecord.FileOf(1));
        using (
            var child = new ChildCommand(
                Path.GetDirectoryName(rig.FilePath),
                "track ribbon.csv --runs 2 --symbols 3000 --experiment e.toml --iterations 24 --bench "
                    + "bench.toml --out out"
            )
        )
        {
            // The child is waiting for the scope, so the kill comes at the same step on any machine.
            void KillOncePromoted()
            {
                if (File.Exists(promotion))
                {
                    child.Kill();
                }
            }

            rig.Bench.Scope.Scope.Arming += KillOncePromoted;
            Outcome killed = await child.EndAsync();
            rig.Bench.Scope.Scope.Arming -= KillOncePromoted;
            Assert.True(File.Exists(promotion), killed.Error);
        }

        string promoted = await File.ReadAllTextAsync(promotion);
        await Labckf.UntilAsync(() => !rig.IsGuarded);
        Assert.True(rig.IsSafe);

        Outcome resumed = (await Labckf.RunAsync("resume --json", rig["out"])).Succeeded();

        Assert.DoesNotContain("did not leave them safe", resumed.Error);
        Assert.Equal(
            Enumerable.Range(1, 24),
            Labckf.Events(rig["out"], "iteration").Select(line => (int)line["iteration"])
        );
        Assert.Single(Labckf.Events(rig["out"], "promotion"), line => (int)line["promotion"] == 1);
        Assert.Equal(promoted, await File.ReadAllTextAsync(promotion));

        // No 16 points carry more than 3.5 at 11 dB. With the attenuator back at the bench file's value they would
        // carry 3.8.
        Assert.InRange((double)resumed.Json["mi"]["mean"], 2.7, 3.5);
        Assert.Equal(14, Rig.Sent(rig.Bench.Attenuator, "ATT")[^1]);
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task A_run_that_probes_resumes_so_and_passes_that_on_to_no_other()
    {
        await using var rig = new Rig();
        await File.WriteAllTextAsync(rig["e.toml"], "final_test = 'gaussian-only'\ntrack.max_probe_share = 1");
        string words = $"track qam --order 4 --runs 2 --symbols 3000 --json --experiment {rig["e.toml"]}";
        string[] Activities(string run) =>
            [.. Labckf.Events(rig[run], "iteration").Select(line => (string)line["activity"])];

        JsonNode account = (await rig.RunAsync($"{words} --no-replay --max-uploads 3")).Json["tracking"];
        Assert.Equal(("uploads", 3), ((string)account["stopped_by"], (int)account["uploads"]));

        // A run of an earlier release says nothing of a twin.
        JsonNode manifest = Labckf.Manifest(rig["out"]);
        Assert.True(manifest["settings"].AsObject().Remove("replay"));
        await File.WriteAllTextAsync(Path.Combine(rig["out"], RunFolder.ManifestName), manifest.ToJsonString());
        (await Labckf.RunAsync("resume --iterations 4", rig["out"])).Succeeded();
        Assert.Equal(["watch", "reference", "probe"], Activities("out").SkipLast(1));
        Assert.Null(Labckf.Manifest(rig["out"])["tracking"]["replay"]);

        // Watching on costs no upload, so a budget that is spent does not end it.
        account = (await rig.RunAsync($"track {rig["out"]} --json --max-uploads 3 --iterations 5", "next")).Json[
            "tracking"
        ];
        Assert.Equal(["watch", "reference", "watch", "watch", "watch"], Activities("next"));
        Assert.Equal(3, (int)account["uploads"]);
        Assert.InRange((int)account["replay"]["steps"], 1, int.MaxValue);
    }

    [Fact]
    public async Task Darkness_while_the_scope_follows_the_attenuator_is_waited_out()
    {
        await using var rig = new Rig();
        BenchChannel channel = await rig.OpenAsync();
        VirtualLinkSettings lit = rig.Bench.Link with { SnrDb = rig.Bench.Link.SnrDb + 3.2 };
        rig.Bench.Link = lit with { Light = false };
        rig.OnEvent = message => rig.Bench.Link = message.Kind == EventKind.Pause ? lit : rig.Bench.Link;
        ChannelQuery query = Rig.Query(2, 2000, 1) with
        {
            OperatingPoint = OperatingPoint.None.With(BenchParameters.AttenuationKey, 13.2),
        };

        IReadOnlyList<ReceivedFrame> received = await channel.SendAsync(query, default);

        Assert.Single(rig.Events("pause"));
        Truth.AssertReceived(query, received);
        Assert.InRange(channel.Clipping.AdcClipped, 0, 1e-3 * channel.Clipping.AdcSamples);
    }

    [Fact]
    public async Task While_it_only_watches_the_AWG_is_left_playing()
    {
        await using var rig = new Rig();

        JsonNode account = (await rig.RunAsync($"{Track} --max-probe-share 0 --iterations 12")).Json["tracking"];

        Assert.Equal((12, 1), ((int)account["queries"], (int)account["uploads"]));

        // One capture read twelve times would give one rate. Logged rates are rounded, so a few may coincide.
        Assert.InRange(Labckf.Events(rig["out"], "iteration").DistinctBy(line => (double)line["rate"]).Count(), 6, 12);
    }

    [Fact]
    public async Task A_record_that_the_scope_has_not_renewed_is_never_taken_for_a_new_capture()
    {
        await using var rig = new Rig();
        BenchChannel channel = await rig.OpenAsync();
        ChannelQuery query = Rig.Query(2, 2000, 1) with { MayRecapture = true };
        await channel.SendAsync(query, default);
        float[] recaptured = (await channel.SendAsync(query, default))[0].I;
        long uploads = channel.Usage.Uploads;
        rig.Bench.Scope.Inject(VirtualFault.StaleRecord, null);

        IReadOnlyList<ReceivedFrame> received = await channel.SendAsync(query, default);

        Truth.AssertReceived(query, received);
        Assert.NotEqual(recaptured, received[0].I);
        Assert.Equal((2, 3), (uploads, channel.Usage.Uploads));
    }

    [Fact]
    public async Task While_it_rests_after_a_probe_the_AWG_plays_the_constellation_in_service()
    {
        await using var rig = new Rig();
        using RunFolder run = RunFolder.Create(rig["out"], RunManifest.New("track", "", []), TimeProvider.System);
        var line = new FrameTap(await rig.OpenAsync());
        var played = new List<Constellation>();
        Constellation start = Qam.Create(16);
        Experiment experiment = new Experiment(BuiltIn.Catalog) with
        {
            Order = 16,
            Stop = new() { Iterations = 6 },
            Track = new() { MaxProbeShare = 1, IntervalSeconds = 3600 },
        };

        await new TrackingJob(
            experiment,
            start,
            new HardwareHost(line),
            run,
            new Terminal(TextWriter.Null, TextWriter.Null),
            new SkippingClock(() => played.Add(line.Sent[^1].Constellation))
        ).RunAsync(default);

        Assert.Contains(Labckf.Events(rig["out"], "iteration")[..5], each => (string)each["activity"] == "probe");
        Assert.Equal(Enumerable.Repeat(start, 5), played);
    }

    [Fact]
    public async Task A_drift_below_the_limit_is_refused_before_any_instrument_is_contacted()
    {
        await using var rig = new Rig();

        (
            await Labckf.RunAsync(
                $"{Track} --drift",
                "attenuation_db 0:10 9000:2",
                "--bench",
                rig.FilePath,
                "--out",
                rig["out"]
            )
        ).AssertRefused("below 'limits.min_attenuation_db'");

        Assert.All(rig.Bench.Instruments, instrument => Assert.Empty(instrument.Commands));
        Assert.False(Directory.Exists(rig["out"]));
    }

    /// <summary>Ends every wait at once, having said that one began.</summary>
    private sealed class SkippingClock(Action onWait) : TimeProvider
    {
        public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
        {
            onWait();
            return base.CreateTimer(callback, state, TimeSpan.Zero, period);
        }
    }

    private sealed record HardwareHost(IChannel Channel) : IChannelHost
    {
        public bool IsHardware => true;

        public ValueTask DisposeAsync() => default;
    }
}

using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Instruments;
using LabCkf.Runs;

namespace LabCkf.Bench.Tests;

/// <summary>A run that is paused, carried on or stopped from its monitor.</summary>
public class PauseTests
{
    // After its first iteration it rests, and only a request can wake it.
    private const string Resting = "track qam --order 4 --interval 3600";

    [Theory]
    [InlineData("train --bench virtual --snr 12")]
    [InlineData("track qam --channel awgn --snr 8")]
    public async Task A_pause_between_every_two_steps_changes_no_result(string command)
    {
        using var folder = new TempFolder();
        string words = $"{command} {Rig.ShortRun} --out";
        (await Labckf.RunAsync(words, folder["unbroken"])).Succeeded();
        Request request = CommandLine
            .Create(new Terminal(TextWriter.Null, TextWriter.Null))
            .Parse([.. words.Split(' '), folder["paused"]])
            .ToRequest();
        var observer = new AlwaysPausing(folder["paused"]);
        var context = new LabContext(BuiltIn.Catalog, observer, new StoppedClock(DateTimeOffset.UnixEpoch));

        await Task.Run(() =>
            command.StartsWith("train", StringComparison.Ordinal)
                ? TrainWork.RunAsync(request, context, default)
                : TrackWork.RunAsync("qam", request, context, default)
        );

        Labckf.AssertSameRun(folder["unbroken"], folder["paused"]);
        JsonNode[] pauses = Labckf.Events(folder["paused"], "pause");
        Assert.InRange(pauses.Length, 3 + 2, 20);
        Assert.Equal(pauses.Length, Labckf.Events(folder["paused"], "continue").Length);
        Assert.All(pauses, pause =>
            Assert.Equal(
                ("monitor", command.Contains("--bench")),
                ((string)pause["by"], ((string)pause["message"]).Contains("The light stays on"))
            )
        );
        RunView view = Look(folder["paused"]);
        Assert.DoesNotContain(view.Rates.Curves, curve => curve.Role == CurveRole.Fault);
        Assert.DoesNotContain(view.Link.Readings, reading => reading.NeedsAttention);
        Assert.Empty(Directory.GetFiles(folder["paused"], "*request"));
    }

    [Fact]
    public async Task Continuing_brings_no_light_back_whatever_the_bench_file_allows()
    {
        await using var bench = new AmplifiedRig("settings.pump.set_again = true");
        Rig rig = bench.Rig.Set("laser", "switch_on_again = true");
        VirtualInstrument[] instruments = [rig.Bench.Laser, rig.Bench.Attenuator, rig.Bench.Awg, bench.Instrument];
        (Task<Outcome> running, RunRequests requests) = await PausedAsync(rig);
        await Labckf.UntilAsync(() => Lamps(rig) == "Laser on, Shutter open, AWG on, edfa pump on");
        await using ILaser laser = await ByHandAsync<ILaser>(rig.Bench.Laser);
        await using IAttenuator attenuator = await ByHandAsync<IAttenuator>(rig.Bench.Attenuator);

        await laser.SetOutputAsync(false, default);
        await AssertWaitsAsync("the laser is off", "Laser off");
        bench.Amplifier.Pump.Value = false;
        await laser.SetOutputAsync(true, default);
        await AssertWaitsAsync("'edfa.pump' reads off", "edfa pump off");

        // In a run this would pass for a power cycle, after which the shutter is opened.
        await attenuator.SetShutterAsync(false, default);
        await attenuator.SetAttenuationAsync(30, default);
        bench.Amplifier.Pump.Value = true;
        await AssertWaitsAsync("the attenuator reads 30 dB", "Shutter closed");
        int iterations = Labckf.Events(rig["out"], "iteration").Length;
        await attenuator.SetAttenuationAsync(10, default);
        await attenuator.SetShutterAsync(true, default);
        await Labckf.UntilAsync(() => Look(rig["out"]).Progress.Iteration > iterations);

        requests.AskToPause();
        await Labckf.UntilAsync(() => Look(rig["out"]).Messages.Count(message => message.Kind == "pause") == 2);
        await using IAwg awg = await ByHandAsync<IAwg>(rig.Bench.Awg);
        await awg.StopAsync(default);
        await AssertWaitsAsync("an output of the AWG is off", "AWG off");
        requests.AskToStop();
        Outcome outcome = await running;

        Assert.Equal(130, outcome.ExitCode);
        Assert.Matches("(?s)The light stays on.*Stopped from the monitor.*labckf resume", outcome.Error);
        Assert.True(bench.IsSafe);
        Assert.Equal("Laser off, Shutter closed, AWG off, edfa pump off", Lamps(rig));

        async Task AssertWaitsAsync(string obstacle, string lamp)
        {
            int[] Sent() => [.. instruments.Select(each => Rig.Settings(each).Length)];
            int Looks() => rig.Bench.Laser.Commands.Count;
            (int[] before, int looks) = (Sent(), Looks());
            requests.AskToContinue();
            await Labckf.UntilAsync(() =>
                running.IsCompleted
                || !Sent().SequenceEqual(before)
                || (Looks() > looks + 20 && Look(rig["out"]).Progress.Detail.Contains(obstacle))
            );

            Assert.Equal(before, Sent());
            Assert.Equal("paused", Look(rig["out"]).Progress.State);
            await Labckf.UntilAsync(() => Lamps(rig).Contains(lamp));
        }
    }

    [Theory]
    [InlineData("max_received_power_dbm = 3", "The received power is")]
    [InlineData("min_attenuation_db = 5", "The attenuator reads 1 dB, below")]
    public async Task Too_much_light_in_a_pause_ends_in_the_safe_state(string limit, string saying)
    {
        await using Rig rig = new Rig().Set("limits", "min_attenuation_db = 0", "max_received_power_dbm = 20", limit);
        (Task<Outcome> running, _) = await PausedAsync(rig);
        await using IAttenuator attenuator = await ByHandAsync<IAttenuator>(rig.Bench.Attenuator);

        await attenuator.SetAttenuationAsync(1, default);
        Outcome outcome = await running.WaitAsync(TimeSpan.FromMinutes(5));

        Assert.Equal(3, outcome.ExitCode);
        Assert.Contains(saying, outcome.Error);
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task Bench_safe_ends_a_paused_run()
    {
        await using var rig = new Rig();
        (Task<Outcome> running, _) = await PausedAsync(rig);

        (await Labckf.RunAsync("bench safe", rig.FilePath)).Succeeded();

        Assert.Equal(130, (await running.WaitAsync(TimeSpan.FromMinutes(5))).ExitCode);
        Assert.True(rig.IsSafe);
    }

    private static async Task<(Task<Outcome> Running, RunRequests Requests)> PausedAsync(Rig rig)
    {
        Task<Outcome> running = rig.RunAsync(Resting);
        await Labckf.UntilAsync(() => running.IsCompleted || RequestsOf(rig["out"]) is not null);
        Assert.False(running.IsCompleted, running.IsCompleted ? (await running).Error : null);
        RunRequests requests = RequestsOf(rig["out"]);
        requests.AskToPause();
        await Labckf.UntilAsync(() => running.IsCompleted || Look(rig["out"]).Progress.State == "paused");
        return (running, requests);
    }

    private static Task<T> ByHandAsync<T>(VirtualInstrument instrument)
        where T : class, IInstrument => DriverCatalog.BuiltIn.OpenAsync<T>(instrument.Resource, new(), default);

    // The pause between looks keeps a test that waits from taking a core.
    private static RunView Look(string run)
    {
        Thread.Sleep(150);
        return new RunWatcher(run, new StoppedClock(DateTimeOffset.UnixEpoch)).Look();
    }

    private static string Lamps(Rig rig) => string.Join(", ", Look(rig["out"]).Outputs.Lamps.Select(lamp => lamp.Text));

    private static RunRequests RequestsOf(string run) =>
        RunManifest.IsIn(run) && Look(run).Controls.Session is { } session ? new(run, session) : null;

    /// <summary>Withdraws each pause as it begins, and asks for the next as it ends.</summary>
    private sealed class AlwaysPausing(string run) : ILabObserver
    {
        private RunRequests _requests;

        public void Say(string line) { }

        public void Report(ChannelEvent message)
        {
            if (message.Kind == EventKind.Pause)
            {
                _requests.AskToContinue();
            }
            else if (message.Kind == EventKind.Continue)
            {
                _requests.AskToPause();
            }
        }

        public IDisposable Stage(string name, Func<(double Fraction, string Detail)> poll)
        {
            if (_requests is null)
            {
                Assert.True(SpinWait.SpinUntil(() => RequestsOf(run) is not null, TimeSpan.FromMinutes(5)));
                (_requests = RequestsOf(run)).AskToPause();
            }

            return Stream.Null;
        }
    }
}

using LabCkf.Instruments;

namespace LabCkf.Bench.Tests;

public class RecoveryTests
{
    [Theory]
    [InlineData("Scope", "DroppedConnection")]
    [InlineData("Scope", "CutBlock")]
    [InlineData("Scope", "MissedTrigger")]
    [InlineData("Scope", "StaleRecord")]
    [InlineData("Scope", "PowerCycle")]
    [InlineData("Awg", "DroppedConnection")]
    [InlineData("Awg", "CutBlock")]
    [InlineData("Awg", "PowerCycle")]
    [InlineData("Attenuator", "PowerCycle")]
    [InlineData("PowerMeter", "PowerCycle")]
    public async Task After_a_fault_in_mid_query_only_true_captures_are_returned(string role, string fault)
    {
        await using var rig = new Rig();
        rig.Set("recovery", "retries = 50")
            .Set("scope", fault is "MissedTrigger" or "CutBlock" ? ["operation_timeout_s = 1", "timeout_s = 1"] : []);
        BenchChannel channel = await rig.OpenAsync();
        await channel.SendAsync(Rig.Query(8, 2000, 1), default);
        var victim = (VirtualInstrument)typeof(VirtualTestBed).GetProperty(role).GetValue(rig.Bench);
        OnNextCapture(rig, () =>
        {
            // The scope is in the middle of a command, so its own power cycle has to wait for the next.
            victim.Inject(Enum.Parse<VirtualFault>(fault), role == "Scope" && fault == "PowerCycle" ? "WAV" : null);
        });
        ChannelQuery query = Rig.Query(24, 2000, 2);

        Truth.AssertReceived(query, await channel.SendAsync(query, default));

        Assert.Equal(0, victim.Faults.Count);
        Assert.Equal((4, 32), (channel.Usage.Queries, channel.Usage.Frames));
        Assert.Empty(rig.Events("pause"));
    }

    [Fact]
    public async Task With_random_faults_in_a_third_of_the_captures_every_frame_is_still_true()
    {
        await using var rig = new Rig(
            new()
            {
                FaultRate = 0.3,
                Faults = [VirtualFault.StaleRecord, VirtualFault.PowerCycle, VirtualFault.DroppedConnection],
            }
        );
        BenchChannel channel = await rig.Set("recovery", "retries = 50").OpenAsync();

        foreach (ChannelQuery query in Enumerable.Range(1, 20).Select(seed => Rig.Query(16, 2000, (ulong)seed)))
        {
            Truth.AssertReceived(query, await channel.SendAsync(query, default));
        }

        Assert.Equal(3, rig.Bench.InjectedFaults.DistinctBy(injected => injected.Fault).Count());
        Assert.NotEmpty(rig.Events("retry"));
    }

    [Fact]
    public async Task A_capture_at_an_attenuation_that_was_not_ours_is_not_used()
    {
        await using var rig = new Rig();
        BenchChannel channel = await rig.OpenAsync();
        await using IAttenuator byHand = await DriverCatalog.BuiltIn.OpenAsync<IAttenuator>(
            rig.Bench.Attenuator.Resource,
            new(),
            default
        );
        await byHand.SetAttenuationAsync(14, default);
        ChannelQuery query = Rig.Query(4, 2000, 1);

        Truth.AssertReceived(query, await channel.SendAsync(query, default));

        Assert.Contains("the attenuator reads 14 dB", Assert.Single(rig.Events("fault")));
        Assert.Equal([14, 13, 12, 11, 10], Rig.Sent(rig.Bench.Attenuator, "ATT")[^5..]);
    }

    [Theory]
    [InlineData("N7744A")]
    [InlineData("none")]
    public async Task Loss_of_light_pauses_without_uploads_or_retries_until_it_is_back(string meter)
    {
        await using Rig rig = new Rig(new() { PowerMeter = meter }).Set("recovery", "retries = 0");
        BenchChannel channel = await rig.OpenAsync();
        rig.Bench.Link = rig.Bench.Link with { Light = false };
        ChannelQuery query = Rig.Query(24, 2000, 1);

        Task<IReadOnlyList<ReceivedFrame>> sending = channel.SendAsync(query, default);
        await WaitThroughPollsAsync(rig, sending);
        long uploads = channel.Usage.Uploads;
        await WaitThroughPollsAsync(rig, sending);
        Assert.Equal(uploads, channel.Usage.Uploads);
        rig.Bench.Link = rig.Bench.Link with { Light = true };

        Truth.AssertReceived(query, await sending);
        Assert.Single(rig.Events("pause"));
        Assert.Single(rig.Events("continue"));
    }

    [Fact]
    public async Task A_laser_that_lost_power_is_set_again_but_waits_for_a_person_to_switch_it_on()
    {
        await using var rig = new Rig();
        BenchChannel channel = await rig.OpenAsync();
        rig.Bench.Laser.Inject(VirtualFault.PowerCycle);
        ChannelQuery query = Rig.Query(4, 2000, 1);

        Task<IReadOnlyList<ReceivedFrame>> sending = channel.SendAsync(query, default);
        await WaitThroughPollsAsync(rig, sending);

        Assert.Equal([1], Rig.Sent(rig.Bench.Laser, "STAT"));
        Assert.Equal((false, 10), (rig.Bench.Laser.Laser.IsOn, Math.Round(rig.Bench.Laser.Laser.PowerDbm, 3)));
        await using ILaser byHand = await DriverCatalog.BuiltIn.OpenAsync<ILaser>(
            rig.Bench.Laser.Resource,
            new(),
            default
        );
        await byHand.SetOutputAsync(true, default);
        Truth.AssertReceived(query, await sending);
    }

    [Fact]
    public async Task A_laser_is_switched_on_again_if_the_file_says_so()
    {
        await using Rig rig = new Rig().Set("laser", "switch_on_again = true");
        BenchChannel channel = await rig.OpenAsync();
        rig.Bench.Laser.Inject(VirtualFault.PowerCycle);
        ChannelQuery query = Rig.Query(4, 2000, 1);

        Truth.AssertReceived(query, await channel.SendAsync(query, default));
    }

    [Fact]
    public async Task A_shutter_closed_by_hand_stays_closed_and_the_pause_has_its_limit()
    {
        await using Rig rig = new Rig().Set("recovery", "max_pause_s = 0.2");
        BenchChannel channel = await rig.OpenAsync();
        await using IAttenuator byHand = await DriverCatalog.BuiltIn.OpenAsync<IAttenuator>(
            rig.Bench.Attenuator.Resource,
            new(),
            default
        );
        await byHand.SetShutterAsync(false, default);

        var error = await Assert.ThrowsAsync<ChannelFailedException>(() =>
            channel.SendAsync(Rig.Query(4, 2000, 1), default)
        );

        Assert.Matches("did not come back.*shutter is closed", error.Message);
        Assert.Equal([1, 0], Rig.Sent(rig.Bench.Attenuator, "STAT"));
    }

    [Theory]
    [InlineData(" --no-replay", 1)]
    [InlineData("", 2)]
    public async Task When_the_retries_run_out_the_run_stops_safely_with_code_3_and_resumes(string option, int done)
    {
        await using Rig rig = new Rig().Set("recovery", "retries = 2");
        bool broken = true;
        rig.Bench.Scope.Scope.Arming = () =>
        {
            if (broken && File.Exists(Path.Combine(rig["out"], "constellation.csv")))
            {
                rig.Bench.Scope.Inject(VirtualFault.StaleRecord);
            }
        };

        Outcome failed = await rig.RunAsync($"train {Rig.ShortRun}{option}");

        Assert.Equal(3, failed.ExitCode);
        Assert.Contains("failed 3 times in a row", failed.Error);
        Assert.True(rig.IsSafe);
        Assert.Equal(done, Labckf.Events(rig["out"], "iteration").Length);

        broken = false;
        Assert.InRange((double)(await Labckf.RunAsync("resume --json", rig["out"])).Json["mi"]["mean"], 1.9, 2);
        Assert.Equal(3, Labckf.Events(rig["out"], "iteration").Length);
    }

    private static void OnNextCapture(Rig rig, Action action) =>
        rig.Bench.Scope.Scope.Arming = () =>
        {
            rig.Bench.Scope.Scope.Arming = null;
            action();
        };

    private static async Task WaitThroughPollsAsync(Rig rig, Task sending)
    {
        await Labckf.UntilAsync(() => rig.Events("pause").Length > 0 || sending.IsCompleted);
        int asked = rig.Bench.Attenuator.Commands.Count;
        await Labckf.UntilAsync(() => rig.Bench.Attenuator.Commands.Count > asked + 40 || sending.IsCompleted);
        Assert.False(sending.IsCompleted, sending.Exception?.Message);
    }
}

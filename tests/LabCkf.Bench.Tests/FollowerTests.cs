namespace LabCkf.Bench.Tests;

/// <summary>Settings that travel with a query, and the waits that they and faults cause.</summary>
public class FollowerTests
{
    [Fact]
    public async Task A_recapture_at_another_amplitude_is_played_at_that_amplitude()
    {
        await using var rig = new Rig();
        BenchChannel channel = await rig.OpenAsync();
        ChannelQuery query = Rig.Query(2, 2000, 1) with { MayRecapture = true };
        await channel.SendAsync(query, default);

        ChannelQuery quieter = query with
        {
            OperatingPoint = OperatingPoint.None.With(BenchParameters.AmplitudeKey, 0.25),
        };

        Truth.AssertReceived(query, await channel.SendAsync(quieter, default), snrDb: 11);
    }

    [Fact]
    public async Task The_scope_follows_a_large_fall_and_rise_of_the_light_with_no_upload_and_no_clipping()
    {
        await using var rig = new Rig(new() { Link = new() { SnrDb = 27 } });
        BenchChannel channel = await rig.OpenAsync();
        ChannelQuery query = Rig.Query(2, 2000, 1) with { MayRecapture = true };
        var rangesVolts = new List<double>();

        foreach (double attenuationDb in new[] { 10, 22, 22.001, 10 })
        {
            OperatingPoint point = OperatingPoint.None.With(BenchParameters.AttenuationKey, attenuationDb);
            await channel.SendAsync(query with { OperatingPoint = point }, default);
            rangesVolts.Add(rig.Session.Converters.Scope.FullScaleVolts);
        }

        Assert.InRange(rangesVolts[1] / rangesVolts[0], 0.2, 0.35);
        Assert.InRange(rangesVolts[3] / rangesVolts[0], 0.9, 1.3);
        Assert.Equal((2, 0), (channel.Usage.Uploads, rig.Events("fault").Length));
        Assert.InRange(channel.Clipping.AdcClipped, 0, 1e-4 * channel.Clipping.AdcSamples);
        Assert.Equal([21, 22, 21], Rig.Sent(rig.Bench.Attenuator, "ATT")[^14..^11]);
    }

    [Fact]
    public async Task Ramps_retries_pauses_and_the_safe_state_all_wait_on_the_given_clock()
    {
        var clock = new LeapingClock();
        await using Rig rig = new Rig { Clock = clock }
            .Set("limits", "ramp_dwell_s = 50", "ramp_step_db = 10")
            .Set("safe_state", "close_shutter = false", "attenuation_db = 30")
            .Set("recovery", "retry_wait_s = 20", "light_poll_s = 1000", "max_pause_s = 2500");
        BenchChannel channel = await rig.OpenAsync();
        Assert.Equal(50, Assert.Single(clock.TakeLeaps().Distinct()));

        var retries = new RetryBudget(rig.Session.Testbed);
        for (int fault = 0; fault < 3; fault++)
        {
            await retries.SpendAsync("A fault.", default);
        }

        Assert.Equal([20, 30], clock.TakeLeaps());

        rig.Bench.Link = rig.Bench.Link with { Light = false };
        await Assert.ThrowsAsync<ChannelFailedException>(() => channel.SendAsync(Rig.Query(2, 2000, 1), default));
        Assert.Equal([1000, 1000, 1000], clock.TakeLeaps());

        await rig.CloseAsync();
        Assert.Equal([50, 50], clock.TakeLeaps());
    }

    /// <summary>Passes at once over every wait of ten seconds or more. Only those move its stopwatch.</summary>
    private sealed class LeapingClock : TimeProvider
    {
        private readonly List<double> _leapsSeconds = [];
        private long _ticks;

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => _ticks;

        public double[] TakeLeaps()
        {
            double[] leaps = [.. _leapsSeconds];
            _leapsSeconds.Clear();
            return leaps;
        }

        public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
        {
            if (dueTime.TotalSeconds < 10)
            {
                return base.CreateTimer(callback, state, dueTime, period);
            }

            _leapsSeconds.Add(dueTime.TotalSeconds);
            _ticks += dueTime.Ticks;
            return base.CreateTimer(callback, state, TimeSpan.Zero, period);
        }
    }
}

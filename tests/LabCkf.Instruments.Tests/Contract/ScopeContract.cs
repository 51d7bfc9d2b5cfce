using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

[Collection(Cases.Collection)]
public sealed class ScopeContract
{
    private static readonly string[] Virtuals = Cases.Of(VirtualModels.Scopes);
    private static readonly ScopeSettings Usual = new([3, 1], 1e9, 3000, 0.4);

    public static TheoryData<string> All => Cases.WithQuirksAndBench(Virtuals, bench => bench.Scope);

    [Theory]
    [MemberData(nameof(All))]
    public async Task It_captures_what_is_at_its_inputs(string name)
    {
        await using Rig<IOscilloscope> rig = await Rig<IOscilloscope>.OpenAsync(name);
        ScopeSettings wanted = rig.Bench?.Scope is { } scope
            ? new(scope.Channels, scope.SampleRateHz ?? 5e9, 5000, scope.RangeVolts ?? 0.8)
            : Usual;

        ScopeSettings actual = await rig.Driver.ConfigureAsync(wanted, default);
        Assert.Equal(wanted.Channels, actual.Channels);
        Assert.InRange(actual.SampleRateHz / wanted.SampleRateHz, 0.999, 2.5);
        Assert.InRange(actual.RecordLength, wanted.RecordLength, 7 * wanted.RecordLength);
        Assert.InRange(actual.FullScaleVolts / wanted.FullScaleVolts, 0.99, 2.5);

        await CaptureAndCheckAsync(rig, actual);
        Assert.Empty(rig.Virtual?.Errors ?? []);
    }

    [Fact]
    public Task Opening_changes_nothing_and_bad_values_are_never_sent() =>
        Rig<IOscilloscope>.OnEachAsync(Virtuals, Wire.Patient, async rig =>
        {
            rig.AssertOnlyQuestionsWereSent();
            ScopeSettings[] badSettings =
            [
                Usual with
                {
                    Channels = [1, 81],
                },
                Usual with
                {
                    Channels = [],
                },
                Usual with
                {
                    SampleRateHz = 1e12,
                },
                Usual with
                {
                    RecordLength = 0,
                },
                Usual with
                {
                    RecordLength = int.MaxValue,
                },
                Usual with
                {
                    FullScaleVolts = double.NaN,
                },
                Usual with
                {
                    Trigger = new(1, double.NaN),
                },
            ];
            foreach (ScopeSettings bad in badSettings)
            {
                await rig.AssertRefusedUnsentAsync(() => rig.Driver.ConfigureAsync(bad, default));
            }
        });

    [Fact]
    public Task A_rate_that_the_model_cannot_reach_is_not_lowered_silently() =>
        Rig<IOscilloscope>.OnEachAsync(Virtuals, Wire.Patient, rig =>
            Assert.ThrowsAsync<ValueRefusedException>(() =>
                rig.Driver.ConfigureAsync(Usual with { SampleRateHz = 150e9 }, default)
            )
        );

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public Task Clipped_samples_are_counted_and_no_others(bool quirky) =>
        Rig<IOscilloscope>.OnEachAsync(
            Virtuals.Select(name => quirky ? name + " quirky" : name),
            Wire.Patient,
            async rig =>
            {
                double edge = (await rig.Driver.ConfigureAsync(Usual, default)).FullScaleVolts / 2;
                rig.Virtual.Scope.Input = (channel, n) =>
                    channel == 1 ? 0
                    : n < 7 ? 2 * edge
                    : n < 12 ? -2 * edge
                    : (n % 2 == 0 ? 0.93 : -0.93) * edge;
                Assert.Equal(
                    [12, 0],
                    (await rig.Driver.CaptureAsync(default)).Traces.Select(trace => trace.ClippedSamples)
                );
            }
        );

    [Fact]
    public Task Pitfall11_and_13_each_capture_follows_new_settings() =>
        Rig<IOscilloscope>.OnEachAsync(Virtuals, Wire.Patient, async rig =>
        {
            await CaptureAndCheckAsync(rig, await rig.Driver.ConfigureAsync(Usual, default));
            await CaptureAndCheckAsync(rig, await rig.Driver.ConfigureAsync(new([2], 2.5e9, 40_000, 0.8), default));
        });

    [Fact]
    public Task Pitfall12_all_channels_come_from_one_acquisition() =>
        Rig<IOscilloscope>.OnEachAsync(Virtuals, Wire.Patient, async rig =>
        {
            await rig.Driver.ConfigureAsync(Usual with { Channels = [1, 2, 3, 4] }, default);
            long before = rig.Virtual.Scope.Acquisitions;
            Assert.Equal(4, (await rig.Driver.CaptureAsync(default)).Traces.Count);
            Assert.Equal(before + 1, rig.Virtual.Scope.Acquisitions);
        });

    [Fact]
    public Task Pitfall12_a_cancelled_wait_for_a_trigger_leaves_the_scope_usable() =>
        Rig<IOscilloscope>.OnEachAsync(Virtuals, Wire.Patient, async rig =>
        {
            ScopeSettings actual = await rig.Driver.ConfigureAsync(Usual with { Trigger = new(1, 0.01) }, default);
            using var cancel = new CancellationTokenSource();
            rig.Virtual.Inject(VirtualFault.MissedTrigger);
            Task waiting = rig.Driver.CaptureAsync(cancel.Token);
            await Wire.UntilAsync(() => rig.Virtual.Faults.Count == 0 || waiting.IsCompleted);
            await cancel.CancelAsync();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => waiting);
            await CaptureAndCheckAsync(rig, actual);
        });

    [Fact]
    public Task A_missed_trigger_is_an_error_and_never_the_old_record() =>
        Rig<IOscilloscope>.OnEachAsync(
            Virtuals,
            Wire.Patient with
            {
                OperationTimeout = Cases.Faulty.Timeout,
                Retries = 12,
            },
            async rig =>
            {
                ScopeSettings actual = await rig.Driver.ConfigureAsync(Usual with { Trigger = new(1, 0.01) }, default);
                await CaptureAndCheckAsync(rig, actual);
                await rig.SurviveAsync("MissedTrigger", null, async () =>
                    Assert.Contains(
                        "no trigger came",
                        (
                            await Assert.ThrowsAsync<InstrumentErrorException>(() => rig.Driver.CaptureAsync(default))
                        ).Message
                    )
                );
                await CaptureAndCheckAsync(rig, actual);
            }
        );

    [Theory]
    [InlineData("DroppedConnection", "?")]
    [InlineData("LateReply", "?")]
    [InlineData("CutBlock", null)]
    [InlineData("PowerCycle", "*OPC?")]
    [InlineData("PowerCycle", null)]
    public Task It_captures_on_through_a_fault(string fault, string? onCommand) =>
        Rig<IOscilloscope>.OnEachAsync(Virtuals, Cases.Faulty, async rig =>
        {
            ScopeSettings actual = await rig.Driver.ConfigureAsync(Usual, default);
            await rig.SurviveAsync(fault, onCommand, () => CaptureAndCheckAsync(rig, actual));
        });

    [Fact]
    public async Task A_hole_in_an_Infiniium_record_counts_as_clipped()
    {
        await using Rig<IOscilloscope> rig = await Rig<IOscilloscope>.OpenAsync(
            "DSOZ334A Socket",
            quirks: new() { InfiniiumHoleAt = 5 }
        );
        await rig.Driver.ConfigureAsync(Usual, default);
        Assert.Equal(1, (await rig.Driver.CaptureAsync(default)).Traces[0].ClippedSamples);
    }

    [Fact]
    public Task A_scope_that_rounds_down_is_asked_for_more() =>
        Rig<IOscilloscope>.OnEachAsync(Virtuals.Select(name => name + " quirky"), Wire.Patient, async rig =>
        {
            // 11.2 mV a division lies between a LeCroy's steps, and 2.9 GSa/s between everyone's.
            ScopeSettings actual = await rig.Driver.ConfigureAsync(new([1, 2], 2.9e9, 3000, 0.0896), default);
            Assert.InRange(actual.SampleRateHz, 2.9e9, 4e9);
            Assert.InRange(actual.FullScaleVolts, 0.99 * 0.0896, 0.093);
            Assert.Equal(actual.RecordLength, (await rig.Driver.CaptureAsync(default)).Traces[0].Volts.Length);
        });

    [Theory]
    [InlineData("DPO73304DX Vxi11", "FASTACQ:STATE ON;:HOR:FASTFRAME:STATE ON")]
    [InlineData("DSOZ334A Hislip", ":WAV:VIEW MAIN")]
    [InlineData("MSO64 Vxi11", "ACQ:FASTACQ:STATE ON;:HOR:FASTFRAME:STATE ON")]
    [InlineData("WM830ZI Vxi11", "VBS 'app.Acquisition.C3.AverageSweeps=16'")]
    [InlineData("WM830ZI Vxi11", "VBS 'app.Acquisition.C1.InterpolateType=\"Sinxx\"'")]
    public async Task What_the_last_user_left_does_not_reach_the_record(string name, string leftOver)
    {
        await using Rig<IOscilloscope> rig = await Rig<IOscilloscope>.OpenAsync(name, Cases.Faulty);
        rig.AtFrontPanel(leftOver);
        await CaptureAndCheckAsync(rig, await rig.Driver.ConfigureAsync(Usual, default));
    }

    [Fact]
    public async Task A_LabMaster_offers_the_inputs_of_all_its_modules()
    {
        await using Rig<IOscilloscope> rig = await Rig<IOscilloscope>.OpenAsync("MCM-ZI-A Vxi11");
        Assert.Equal(12, rig.Driver.Capabilities.ChannelCount);
        await rig.AssertRefusedUnsentAsync(() => rig.Driver.ConfigureAsync(Usual with { Channels = [13] }, default));
        await CaptureAndCheckAsync(rig, await rig.Driver.ConfigureAsync(Usual with { Channels = [6, 11] }, default));
    }

    [Fact]
    public async Task A_Tektronix_error_is_reported_from_among_its_warnings()
    {
        await using Rig<IOscilloscope> rig = await Rig<IOscilloscope>.OpenAsync("MSO64 Vxi11 quirky");
        await rig.Driver.ConfigureAsync(Usual, default);
        rig.Virtual.Scope.Arming = () => rig.Virtual.Device.Report(new DeviceException(-241, "Hardware missing"), "");
        Assert.Contains(
            "reports 241,\"Hardware missing\".",
            (await Assert.ThrowsAsync<InstrumentErrorException>(() => rig.Driver.CaptureAsync(default))).Message
        );
    }

    [Fact]
    public async Task An_MXR_is_read_only_once_it_has_processed_the_acquisition()
    {
        await using Rig<IOscilloscope> rig = await Rig<IOscilloscope>.OpenAsync(
            "MSOS254A Socket as MXR254A",
            quirks: new() { InfiniiumReportsEarly = true, AcquisitionTime = TimeSpan.FromMilliseconds(200) }
        );
        ScopeSettings actual = await rig.Driver.ConfigureAsync(Usual, default);
        await CaptureAndCheckAsync(rig, actual);
        await CaptureAndCheckAsync(rig, actual);
    }

    [Fact]
    public async Task A_Tektronix_stopped_by_hand_does_not_give_its_old_record()
    {
        await using Rig<IOscilloscope> rig = await Rig<IOscilloscope>.OpenAsync("MSO64 Vxi11");
        await CaptureAndCheckAsync(
            rig,
            await rig.Driver.ConfigureAsync(Usual with { Trigger = new(1, 0.01) }, default)
        );
        rig.Virtual.Inject(VirtualFault.MissedTrigger);
        Task waiting = rig.Driver.CaptureAsync(default);
        await Wire.UntilAsync(() => rig.Virtual.Faults.Count == 0 || waiting.IsCompleted);
        rig.AtFrontPanel("ACQ:STATE STOP");
        Assert.Contains(
            "stopped before it triggered",
            (await Assert.ThrowsAsync<InstrumentErrorException>(() => waiting)).Message
        );
    }

    private static async Task CaptureAndCheckAsync(Rig<IOscilloscope> rig, ScopeSettings settings)
    {
        // A new level each time, so that an old record cannot pass.
        double level = 0.02 * ((rig.Virtual?.Scope.Acquisitions ?? 0) % 3);
        rig.Virtual?.Scope.Input = (channel, n) => Signal(channel, n);

        Capture capture = await rig.Driver.CaptureAsync(default);

        Assert.Equal(
            1,
            capture.SampleIntervalSeconds * (rig.Virtual?.Scope.SampleRateHz ?? settings.SampleRateHz),
            1e-9
        );
        Assert.Equal(settings.Channels, capture.Traces.Select(trace => trace.Channel));
        foreach (ChannelTrace trace in capture.Traces)
        {
            Assert.Equal(settings.RecordLength, trace.Volts.Length);
            double worst = trace
                .Volts.ToArray()
                .Select((volts, n) => Math.Abs(volts - (rig.Virtual is null ? 0 : Signal(trace.Channel, n))))
                .Max();
            Assert.InRange(worst / settings.FullScaleVolts, 0, rig.Virtual is null ? 0.65 : 1.0 / 256);
        }

        double Signal(int channel, long n) => level + 0.1 * Math.Sin(0.013 * channel * n);
    }
}

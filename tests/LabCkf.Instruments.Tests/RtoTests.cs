using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

/// <summary>What R&amp;S's manuals and the field's drivers warn of, one case each.</summary>
public sealed class RtoTests
{
    private static readonly ScopeSettings Usual = new([1, 3], 5e9, 3000, 0.4);

    [Theory]
    [InlineData("EXP:WAV:INCX ON")]
    [InlineData("EXP:WAV:MULT ON")]
    [InlineData("EXP:WAV:RAW ON")]
    [InlineData("FORM INT,16;:FORM:BORD MSBF")]
    [InlineData("CHAN1:TYPE PDET;:CHAN3:TYPE RMS")]
    [InlineData("CHAN1:ARIT ENV;:CHAN3:ARIT AVER")]
    [InlineData("CHAN1:POS 4;:CHAN3:OFFS 0.3")]
    [InlineData("ACQ:POIN:AUTO RECL;:ACQ:POIN:MAX 1000;:TIM:RANG 1e-3")]
    [InlineData("ACQ:SRAT 1e12")]
    public async Task What_the_last_user_left_does_not_reach_the_record(string leftOver)
    {
        await using Rig<IOscilloscope> rig = await Rig<IOscilloscope>.OpenAsync("RTO2044 Socket");
        rig.AtFrontPanel(leftOver);
        rig.Virtual.Scope.Input = (channel, n) => 0.15 * Math.Sin(0.01 * channel * n);

        ScopeSettings actual = await rig.Driver.ConfigureAsync(Usual, default);
        Capture capture = await rig.Driver.CaptureAsync(default);

        Assert.Equal(1, actual.SampleRateHz / 5e9, 1e-9);
        Assert.Equal(3000, actual.RecordLength);
        Assert.All(capture.Traces, trace =>
            Assert.All(trace.Volts.ToArray(), (volts, n) =>
                Assert.Equal(rig.Virtual.Scope.Input(trace.Channel, n), volts, 0.4 / 253)
            )
        );
    }

    [Theory]
    [InlineData("RTO2044", 20e9)]
    [InlineData("RTP164", 40e9)]
    public async Task The_top_rate_needs_one_input_of_each_pair_and_is_never_interpolated(string model, double topHz)
    {
        await using Rig<IOscilloscope> rig = await Rig<IOscilloscope>.OpenAsync($"{model} Socket");
        rig.AtFrontPanel("CHAN2:STAT ON;:TRIG1:SOUR CHAN4");
        ScopeSettings fast = Usual with { SampleRateHz = topHz };

        Assert.Equal(1, (await rig.Driver.ConfigureAsync(fast, default)).SampleRateHz / topHz, 1e-9);
        Assert.Equal(topHz, rig.Virtual.Scope.SampleRateHz);
        await Assert.ThrowsAsync<ValueRefusedException>(() =>
            rig.Driver.ConfigureAsync(fast with { Channels = [1, 2] }, default)
        );
    }

    [Fact]
    public async Task A_record_beyond_the_preset_limit_keeps_its_rate()
    {
        await using Rig<IOscilloscope> rig = await Rig<IOscilloscope>.OpenAsync("RTP164 Hislip");
        ScopeSettings actual = await rig.Driver.ConfigureAsync(new([1], 40e9, 3_000_000, 0.4), default);
        Assert.Equal((40e9, 3_000_000), (rig.Virtual.Scope.SampleRateHz, actual.RecordLength));
    }

    [Fact]
    public async Task A_scope_stopped_by_hand_does_not_give_its_old_record()
    {
        await using Rig<IOscilloscope> rig = await Rig<IOscilloscope>.OpenAsync("RTP164 Hislip");
        await rig.Driver.ConfigureAsync(Usual with { Trigger = new(1, 0.01) }, default);
        await rig.Driver.CaptureAsync(default);
        rig.Virtual.Inject(VirtualFault.MissedTrigger);
        Task waiting = rig.Driver.CaptureAsync(default);
        await Wire.UntilAsync(() => rig.Virtual.Faults.Count == 0 || waiting.IsCompleted);

        rig.AtFrontPanel("STOP");

        var error = await Assert.ThrowsAsync<InstrumentErrorException>(() => waiting);
        Assert.Contains("stopped before it triggered", error.Message);
    }

    [Theory]
    [InlineData("RTO,1329.7002k22/100001", 2)]
    [InlineData("RTO,1316.1000k14/100002", 4)]
    [InlineData("RTO6,1802.0001k04/100002", 4)]
    [InlineData("RTP,1320.5007k16/100002", 4)]
    public async Task The_order_number_gives_the_count_of_inputs(string modelAndSerial, int inputs)
    {
        var transcript = new Transcript($"> *IDN?\n< Rohde&Schwarz,{modelAndSerial},5.50.2.0");
        await using IOscilloscope scope = await transcript.OpenAsync<IOscilloscope>();
        Assert.Equal(inputs, scope.Capabilities.ChannelCount);
    }
}

using System.Numerics.Tensors;
using System.Text.RegularExpressions;
using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

[Collection(Cases.Collection)]
public sealed class AwgContract
{
    private static readonly string[] Virtuals = [.. Cases.Of(VirtualModels.Awgs), "M8195A Hislip extended"];

    public static TheoryData<string> All => Cases.WithQuirksAndBench(Virtuals, bench => bench.Awg);

    [Theory]
    [MemberData(nameof(All))]
    public async Task It_plays_what_it_is_given_and_stops(string name)
    {
        await using Rig<IAwg> rig = await Rig<IAwg>.OpenAsync(name);
        AwgSettings wanted = Settings(rig);

        AwgSettings actual = await rig.Driver.ConfigureAsync(wanted, default);
        Assert.Equal(wanted.Channels, actual.Channels);
        Assert.Equal(1, actual.SampleRateHz / wanted.SampleRateHz, 1e-6);
        Assert.Equal(1, actual.AmplitudeVpp / wanted.AmplitudeVpp, 0.01);
        Assert.Empty(await rig.Driver.ReadOutputsOnAsync(default));

        await PlayAndCheckAsync(rig, Length(rig, 6000));
        await PlayAndCheckAsync(rig, rig.Driver.Capabilities.MinLength);

        await rig.Driver.StopAsync(default);
        Assert.Empty(await rig.Driver.ReadOutputsOnAsync(default));
        Assert.DoesNotContain(rig.Virtual?.Errors ?? [], error =>
            !error.Contains("WLIS:WAV:DEL", StringComparison.Ordinal)
            && !error.Contains("not defined\" at :TRAC:DEL \"", StringComparison.Ordinal)
            && !error.EndsWith("PATH DIR", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData(-0.3f, 0.4f)]
    [InlineData(0.5f, 1f)]
    [InlineData(0f, 0f)]
    public Task A_waveform_with_headroom_gives_its_share_of_the_amplitude(float lowest, float highest) =>
        Rig<IAwg>.OnEachAsync(
            [.. Virtuals.DistinctBy(name => name[..8]), "33522B Vxi11 quirky"],
            Wire.Patient,
            async rig =>
            {
                AwgSettings settings = Settings(rig);
                await rig.Driver.ConfigureAsync(settings, default);
                float[] ramp =
                [
                    .. Enumerable.Range(0, Length(rig, 5000)).Select(n => float.Lerp(lowest, highest, n % 101 / 100f)),
                ];
                ReadOnlyMemory<float>[] waveforms =
                [
                    .. settings.Channels.Select((_, index) => ramp.Select(sample => sample / (1 + index)).ToArray()),
                ];
                await rig.Driver.PlayAsync(waveforms, default);

                foreach ((int channel, ReadOnlyMemory<float> sent) in settings.Channels.Zip(waveforms))
                {
                    AwgOutput output = rig.Virtual.Awg.Output(channel);
                    double worstVolts = output
                        .Samples.Zip(sent.ToArray(), (played, wanted) =>
                            Math.Abs(
                                output.OffsetV + played * output.AmplitudeVpp / 2 - wanted * settings.AmplitudeVpp / 2
                            )
                        )
                        .Max();
                    Assert.InRange(
                        worstVolts,
                        0,
                        settings.AmplitudeVpp * Math.Pow(2, -rig.Driver.Capabilities.DacBits)
                    );
                }
            }
        );

    [Theory]
    [InlineData("33522B Vxi11", "SOUR1:TRAC ON")]
    [InlineData("33522B Vxi11", "SOUR1:COMB:FEED CH2;:SOUR2:SUM:STAT ON;:SOUR1:AM:STAT ON;:SOUR2:BURS:STAT ON")]
    [InlineData("33622A Vxi11", "OUTP2:POL INV;MODE GAT;LOAD INF;:SOUR1:FUNC:ARB:ADV TRIG;:VOLT:OFFS 1;COUP ON")]
    [InlineData("AWG70002A Vxi11", "OUTP2:PATH DCA;:SOUR2:VOLT:OFFS 0.8")]
    [InlineData("AWG70002A Vxi11", "SOUR1:RMOD TRIG")]
    [InlineData("M8195A Hislip", ":INST:DACM MARK;:VOLT1:OFFS 2;:INIT:CONT OFF")]
    public async Task What_the_last_user_left_does_not_reach_the_outputs(string name, string leftOver)
    {
        await using Rig<IAwg> rig = await Rig<IAwg>.OpenAsync(name);
        rig.AtFrontPanel(leftOver);
        await rig.Driver.ConfigureAsync(Settings(rig), default);
        await PlayAndCheckAsync(rig, Length(rig, 5000));
    }

    [Fact]
    public async Task An_M8194A_gets_band_and_rate_in_one_message()
    {
        using var text = new StringWriter();
        using var log = new WireLog(text);
        await using Rig<IAwg> rig = await Rig<IAwg>.OpenAsync("M8194A Socket", Wire.Patient with { WireLog = log });
        await rig.Driver.ConfigureAsync(new([1], 100e9, 0.3), default);
        Assert.Contains("> :FREQ:RANG LOW;:FREQ:RAST 100000000000", text.ToString());
    }

    [Fact]
    public Task Opening_changes_nothing_and_bad_values_are_never_sent() =>
        Rig<IAwg>.OnEachAsync(Virtuals, Wire.Patient, async rig =>
        {
            rig.AssertOnlyQuestionsWereSent();
            AwgSettings good = Settings(rig);
            AwgCapabilities limits = rig.Driver.Capabilities;
            AwgSettings[] badSettings =
            [
                good with
                {
                    AmplitudeVpp = 1.01 * limits.AmplitudeVpp.Max,
                },
                good with
                {
                    AmplitudeVpp = double.NaN,
                },
                good with
                {
                    AmplitudeVpp = 0,
                },
                good with
                {
                    SampleRateHz = 1.001 * limits.SampleRatesHz[^1].Max,
                },
                good with
                {
                    Channels = [],
                },
                good with
                {
                    Channels = [1, 1],
                },
                good with
                {
                    Channels = [5],
                },
            ];
            foreach (AwgSettings bad in badSettings)
            {
                await rig.AssertRefusedUnsentAsync(() => rig.Driver.ConfigureAsync(bad, default));
            }

            await rig.Driver.ConfigureAsync(good with { Channels = [1] }, default);
            float[] rest = new float[limits.MinLength - 1];
            float[][] badWaveforms =
            [
                rest,
                [.. rest, 1.001f],
                [.. rest, float.NaN],
                limits.Granularity > 1 ? [.. rest, 0, 0] : [],
            ];
            foreach (float[] bad in badWaveforms)
            {
                await rig.AssertRefusedUnsentAsync(() => rig.Driver.PlayAsync([bad], default));
            }
        });

    [Fact]
    public Task Pitfall10_the_longest_waveforms_arrive_sample_for_sample() =>
        Rig<IAwg>.OnEachAsync(
            ["M8196A Socket", "M8199B Hislip", "M8195A Hislip extended", "33622A Vxi11", "AWG70001A Vxi11"],
            Wire.Patient,
            async rig =>
            {
                await rig.Driver.ConfigureAsync(Settings(rig), default);
                await PlayAndCheckAsync(
                    rig,
                    Length(
                        rig,
                        Math.Min(
                            rig.Driver.Capabilities.MaxLength,
                            rig.Virtual.Model == "AWG70001A" ? 4_200_000 : 1_100_000
                        )
                    )
                );
            }
        );

    [Fact]
    public Task Every_band_of_the_clock_can_be_used_to_its_edges() =>
        Rig<IAwg>.OnEachAsync(Virtuals.DistinctBy(name => name[..8]), Wire.Patient, async rig =>
        {
            foreach (
                double rateHz in rig.Driver.Capabilities.SampleRatesHz.SelectMany(band => new[] { band.Max, band.Min })
            )
            {
                Assert.Equal(
                    1,
                    (
                        await rig.Driver.ConfigureAsync(Settings(rig) with { SampleRateHz = rateHz }, default)
                    ).SampleRateHz / rateHz,
                    1e-9
                );
            }
        });

    [Theory]
    [InlineData("DroppedConnection", "DATA")]
    [InlineData("LateReply", "OUTP")]
    [InlineData("PowerCycle", "DATA")]
    [InlineData("PowerCycle", null)]
    public Task It_plays_on_through_a_fault(string fault, string? onCommand) =>
        Rig<IAwg>.OnEachAsync(Virtuals, Cases.Faulty, async rig =>
        {
            await rig.Driver.ConfigureAsync(Settings(rig), default);
            await PlayAndCheckAsync(rig, Length(rig, 5000));
            await rig.SurviveAsync(fault, onCommand, () => PlayAndCheckAsync(rig, Length(rig, 6000)));
        });

    [Fact]
    public Task A_cut_upload_is_an_error_and_switches_nothing_on() =>
        Rig<IAwg>.OnEachAsync(Virtuals, Wire.Patient, async rig =>
        {
            await rig.Driver.ConfigureAsync(Settings(rig), default);
            await rig.SurviveAsync("CutBlock", null, () =>
                Assert.ThrowsAsync<InstrumentErrorException>(() => PlayAndCheckAsync(rig, Length(rig, 6000)))
            );
            Assert.Empty(await rig.Driver.ReadOutputsOnAsync(default));
            await PlayAndCheckAsync(rig, Length(rig, 6000));
        });

    [Fact]
    public Task It_stops_after_a_cancelled_upload() => Rig<IAwg>.OnEachAsync(Virtuals, Wire.Patient, async rig =>
        {
            await rig.Driver.ConfigureAsync(Settings(rig), default);
            await PlayAndCheckAsync(rig, Length(rig, 5000));
            await rig.CancelAsync("*OPC?", ct => rig.Driver.PlayAsync(Waveforms(rig, Length(rig, 6000)), ct));

            await rig.Driver.StopAsync(default);
            Assert.All(rig.Driver.Capabilities.Outputs, output => Assert.False(rig.Virtual.Awg.IsOutputOn(output)));
        });

    [Fact]
    public Task The_amplitude_is_set_before_an_output_comes_on_even_after_a_power_cycle() =>
        Rig<IAwg>.OnEachAsync(Virtuals, Wire.Patient with { Retries = 2 }, async rig =>
        {
            await rig.Driver.ConfigureAsync(Settings(rig), default);
            rig.Virtual.Inject(VirtualFault.PowerCycle);
            int restart = rig.Virtual.Commands.Count;
            await PlayAndCheckAsync(rig, Length(rig, 5000));

            List<string> sent = [.. rig.Virtual.Commands.Skip(restart)];
            int firstOn = sent.FindIndex(command => Regex.IsMatch(command, "OUTP.*( ON|DataOut.\",1)$"));
            Assert.InRange(sent.FindLastIndex(command => Regex.IsMatch(command, @"[ ,]0\.3$")), 0, firstOn - 1);
        });

    private static AwgSettings Settings(Rig<IAwg> rig)
    {
        AwgCapabilities limits = rig.Driver.Capabilities;
        double rateHz = rig.Bench?.Awg.SampleRateHz
            ?? (
                limits.SampleRatesHz[0].Min > 1e9 ? limits.SampleRatesHz[0].Min + 1e9 : limits.SampleRatesHz[0].Max / 2
            );
        return new(rig.Bench?.Awg.Channels ?? [.. limits.Outputs.Take(2)], rateHz, rig.Bench?.Awg.AmplitudeVpp ?? 0.3);
    }

    private static int Length(Rig<IAwg> rig, int about) =>
        Math.Max(
            rig.Driver.Capabilities.MinLength,
            about / rig.Driver.Capabilities.Granularity * rig.Driver.Capabilities.Granularity
        );

    /// <summary>Noise at full scale, or on a real bench no stronger than its file's drive.</summary>
    private static ReadOnlyMemory<float>[] Waveforms(Rig<IAwg> rig, int length)
    {
        var random = new Random(length);
        float peak = (float)Math.Pow(10, -(rig.Bench?.Signal.HeadroomDb ?? 0) / 20);
        return
        [
            .. Settings(rig)
                .Channels.Select(_ =>
                    (float[])
                        [
                            peak,
                            -peak,
                            .. Enumerable.Range(2, length - 2).Select(_ => peak * (2 * random.NextSingle() - 1)),
                        ]
                ),
        ];
    }

    private static async Task PlayAndCheckAsync(Rig<IAwg> rig, int length)
    {
        AwgSettings settings = Settings(rig);
        ReadOnlyMemory<float>[] waveforms = Waveforms(rig, length);
        await rig.Driver.PlayAsync(waveforms, default);

        Assert.Equal(settings.Channels.Order(), await rig.Driver.ReadOutputsOnAsync(default));
        foreach (
            (int channel, ReadOnlyMemory<float> sent) in rig.Virtual is null ? [] : settings.Channels.Zip(waveforms)
        )
        {
            var output = rig.Virtual.Awg.Output(channel);
            Assert.Equal(
                (length, settings.SampleRateHz, settings.AmplitudeVpp, 0.0),
                (output.Samples.Length, output.SampleRateHz, output.AmplitudeVpp, output.OffsetV)
            );
            double step = Math.Pow(2, 1 - rig.Driver.Capabilities.DacBits);
            float[] error = new float[length];
            TensorPrimitives.Subtract(sent.Span, output.Samples, error);
            Assert.InRange(Math.Abs(TensorPrimitives.MaxMagnitude(error)), 0, 1.01 * step);
        }
    }
}

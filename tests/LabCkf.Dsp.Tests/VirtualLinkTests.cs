using LabCkf.Channels;
using LabCkf.VirtualBench;
using Xunit.Abstractions;
using static System.FormattableString;

namespace LabCkf.Dsp.Tests;

/// <summary>
/// The path of docs/explanation/signal-path.md, through the virtual bench's link without its instruments.
/// </summary>
public class VirtualLinkTests(ITestOutputHelper output)
{
    private const double ScopeRateHz = 80e9,
        ScopeHalfRangeVolts = 0.25;
    private const int FramesPerUpload = 8,
        FrameSymbols = 18_000;

    private static Trial Upload(ulong seed) =>
        Trial.Of(Trial.QamFrames(FramesPerUpload, FrameSymbols, seed), awg: Trial.M8195A, seed: seed);

    private static Reception Through(Trial trial, VirtualLinkSettings link, ulong seed, int channels = 2)
    {
        AwgOutput Output(float[] samples) =>
            new(samples, trial.Plan.AwgRateHz, 2 * link.ReferenceDriveVrms / trial.Plan.Format.DriveRms, 0);
        float step = (float)(2 * ScopeHalfRangeVolts / 256);
        float Digitise(float volts) =>
            link.AdcBits == 0 ? volts : step * Math.Clamp(MathF.Round(volts / step), -128, 127);
        var volts = new float[channels][];
        new LinkCapture(
            link,
            new ScopeRequest(ScopeRateHz, trial.Upload.CaptureSamples, [.. Enumerable.Range(1, channels)]),
            seed
        ).Run(Output(trial.Upload.I), Output(trial.Upload.Q), link.ReferencePowerDbm, (channel, samples) =>
            volts[channel - 1] = Array.ConvertAll(samples.ToArray(), Digitise)
        );

        Reception reception = new Receiver().Receive(new Capture(volts, 1 / ScopeRateHz), trial.Upload);
        Assert.True(reception.Accepted, reception.Rejection?.Message);
        return reception;
    }

    [Theory]
    [InlineData(15, 64)]
    [InlineData(17, 40)]
    [InlineData(20, 40)]
    public async Task With_noise_and_linewidth_alone_the_rate_is_that_of_the_symbol_level_link(double snrDb, int window)
    {
        ICarrierRecovery recovery = new BlindPhaseSearch(new() { WindowSymbols = window });
        var symbolLevel = new BpsChannel(new BpsSettings { SnrDb = snrDb, WindowSymbols = window });
        List<Score> waveformScores = [],
            symbolScores = [];
        for (ulong seed = 1; seed <= 10; seed++)
        {
            Trial trial = Upload(seed);
            Reception reception = Through(
                trial,
                VirtualLinkSettings.Ideal with
                {
                    SnrDb = snrDb,
                    LinewidthHz = 100e3,
                },
                seed
            );
            waveformScores.Add(
                Evaluator.ScoreRun(
                    trial.Frames,
                    [.. trial.Frames.Zip(reception.Frames, (frame, y) => recovery.Recover(frame, y, isTest: true))],
                    null
                )
            );
            symbolScores.Add(
                Evaluator.ScoreRun(
                    trial.Frames,
                    await symbolLevel.SendAllAsync(new ChannelQuery(trial.Frames, seed) { IsTest = true }, default),
                    null
                )
            );
        }

        RateSummary waveform = Score.Combine(waveformScores).MiSlipFree,
            symbols = Score.Combine(symbolScores).MiSlipFree;
        output.WriteLine(
            Invariant($"{snrDb} dB, window {window}: signal path {waveform.Mean:F3} ± {waveform.Ci95:F3}, symbol ")
                + Invariant($"level {symbols.Mean:F3} ± {symbols.Ci95:F3}")
        );
        Assert.Equal(symbols.Mean, waveform.Mean, 0.03);
    }

    [Theory]
    [InlineData(5, 2)]
    [InlineData(17, 2)]
    [InlineData(17, 4)]
    [InlineData(30, 2)]
    public void With_realistic_impairments_little_is_lost_beyond_noise_and_quantisation(double snrDb, int channels)
    {
        const int RunSymbols = 32;
        var link = new VirtualLinkSettings
        {
            SnrDb = snrDb,
            DacBits = 8,
            AdcBits = 8,
            FrequencyOffsetHz = 200e6,
            SkewPs = 2,
            ClockPpm = 20,
            LinewidthHz = 100e3,
            PolarisationDeg = channels == 4 ? 35 : 0,
            PolarisationPhaseDeg = 70,
        };
        Trial[] trials = [.. Enumerable.Range(1, 3).Select(seed => Upload((ulong)seed))];

        double measuredDb = trials
            .Select((trial, seed) => trial.Measure(Through(trial, link, (ulong)seed, channels), RunSymbols).SnrDb)
            .Average();

        // A converter adds step²/12 over its whole band.
        // The measurement itself counts the laser's wander within each run of symbols.
        static double Quantisation(double step, double rms, double rateHz) =>
            step * step / 12 / (rms * rms) * 32e9 / rateHz;
        double explainedDb =
            -10
            * Math.Log10(
                Math.Pow(10, -snrDb / 10)
                    + Quantisation(1.0 / 127, Trial.Format.DriveRms, trials[0].Plan.AwgRateHz)
                    + Quantisation(2 * ScopeHalfRangeVolts / 256, link.ReceiverVrms, ScopeRateHz)
                    + (Math.Tau * link.LinewidthHz / 32e9 * RunSymbols / 6)
            );
        output.WriteLine(
            Invariant($"{snrDb} dB, {channels} channels: explained {explainedDb:F3} dB, measured {measuredDb:F3} dB")
        );
        Assert.InRange(explainedDb - measuredDb, -0.05, 0.3);
    }

    [Theory]
    [InlineData(4, 12, 0.15)]
    [InlineData(4, 12, 0.09, 0.025)]
    [InlineData(64, 6, 0)]
    public void An_overdriven_transmitter_is_no_fault_and_does_not_bias_the_gain(
        int frames,
        double headroomDb,
        double vPiVolts,
        double tolerance = 0.008
    )
    {
        var random = new Numerics.SeededRandom(1);
        var peaky = new Constellation([.. Enumerable.Range(0, 128).Select(_ => random.NextGaussian())]);
        for (ulong seed = 0; seed < 6; seed++)
        {
            Frame[] sent =
            [
                .. Enumerable
                    .Range(0, frames)
                    .Select(frame => new Frame(peaky, SymbolSequences.Uniform(64, 2048, (100 * seed) + (ulong)frame))),
            ];
            Trial trial = Trial.Of(sent, Trial.Format with { HeadroomDb = headroomDb }, Trial.M8195A, seed: seed);

            Assert.Equal(
                1,
                trial
                    .Measure(
                        Through(
                            trial,
                            new VirtualLinkSettings
                            {
                                SnrDb = 50,
                                VPiV = vPiVolts,
                                AdcBits = 0,
                            },
                            seed
                        )
                    )
                    .Gain,
                tolerance
            );
        }
    }

    [Fact]
    public void The_two_sides_agree_on_every_sign()
    {
        var link = new VirtualLinkSettings
        {
            SnrDb = 25,
            SkewPs = 3,
            TxSkewPs = -2,
            ImbalanceDb = 1,
            QuadratureErrorDeg = 4,
            DispersionPsPerNm = 1700,
        };
        Trial trial = Trial.Of(format: Trial.Format with { DispersionPsPerNm = 1700 }, awg: Trial.M8195A);

        LinkReport report = Through(trial, link, 1).Link;

        Assert.False(report.DispersionReversed);
        Assert.Equal(link.FrequencyOffsetHz, report.FrequencyOffsetHz, 1e6);
        Assert.Equal(link.ClockPpm, report.ClockOffsetPpm, 0.3);
        Assert.Equal(3e-12, report.ReceiverIq[0].Value.SkewSeconds, 0.2e-12);
        Assert.Equal(-2e-12, report.TransmitterIq.SkewSeconds, 0.2e-12);
        Assert.Equal(1, report.ReceiverIq[0].Value.GainDb, 0.2);
        Assert.Equal(4, report.ReceiverIq[0].Value.PhaseDegrees, 1.2);
    }
}

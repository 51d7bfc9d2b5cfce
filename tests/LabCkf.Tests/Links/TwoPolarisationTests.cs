using LabCkf.Channels;

namespace LabCkf.Tests;

public sealed class TwoPolarisationTests
{
    private static readonly Constellation Qam16 = Qam.Create(16);

    private static CancellationToken Stop => CancellationToken.None;

    [Fact]
    public async Task EachPolarisationOfAGaussianLinkHasTheRateOfOne()
    {
        var channel = new AwgnChannel(new() { SnrDb = 10 }) { Polarisations = 2 };
        var test = new TestSettings { Runs = 8, Symbols = 20_000 };

        Score score = await Evaluator.ScoreAsync(channel, new(Qam16, OperatingPoint.None), test, 1, null, Stop);

        // 16-QAM at 10 dB, from the published curves.
        PolarisationScores both = score.PerPolarisation!;
        Assert.Equal(3.164, both.X.Mi.Mean, 0.02);
        Assert.Equal(3.164, both.Y.Mi.Mean, 0.02);
        Assert.Equal(both.X.Mi.PerRun.Zip(both.Y.Mi.PerRun, (x, y) => (x + y) / 2), score.Mi.PerRun);
        Assert.Equal(4, score.Mi.PerRun.Count);
        Assert.Equal(8 * 20_000, channel.Usage.Symbols);
    }

    [Fact]
    public async Task ACopyWithTheSameNoiseNeitherRaisesTheRateNorNarrowsItsInterval()
    {
        Frame[] frames = [.. Enumerable.Range(0, 4).Select(run => Draw(2000, (ulong)run))];
        var query = new ChannelQuery(frames, 1);
        IReadOnlyList<ReceivedFrame> received = await new AwgnChannel(new() { SnrDb = 8 }).SendAsync(query, Stop);
        Score Scored(Func<ReceivedFrame, ReceivedFrame> arrive) =>
            Score.Combine([.. frames.Zip(received, (sent, got) => Evaluator.ScoreRun([sent], [arrive(got)], null))]);

        Score alone = Scored(frame => frame);
        Score copied = Scored(frame => frame with { DelayedCopy = frame.Copy() });

        Assert.True(copied.PerPolarisation!.AreCopies);
        Assert.Equal((alone.Mi.Mean, alone.Mi.Ci95), (copied.Mi.Mean, copied.Mi.Ci95));
    }

    [Fact]
    public void EveryRivalIsTriedOnBothPolarisationsOfABench()
    {
        var bench = new ChannelCapabilities(CanRepeatNoise: false, 200_000, 50_000) { Polarisations = 2 };
        Constellation[] candidates = [Qam16, Qam.Create(64)];

        ChannelQuery query = new LinkTrials(bench, false, new TestSettings { Runs = 2 }, 1).Query(candidates, 0);

        Assert.Equal(1, bench.QueriesFor(query.Frames.Count, query.Frames[0].Symbols.Length));
        Assert.All(candidates, points =>
            Assert.Equal(
                [Polarisation.X, Polarisation.Y],
                query
                    .Frames.Index()
                    .Where(each => each.Item.Constellation == points)
                    .Select(each => query.PolarisationOf(each.Index))
            )
        );
    }

    [Fact]
    public async Task TheKerrPhaseFollowsThePowerOfBothPolarisations()
    {
        var link = new NlpnSettings
        {
            Spans = 1,
            SpanLengthKm = 20,
            LaunchPowerDbm = 10,
            NoiseFigureDb = 0,
        };
        Frame frame = Draw(50_000, 1);

        var channel = new NlpnChannel(link) { Polarisations = 2 };
        ReceivedFrame got = (await channel.SendAsync(new ChannelQuery([frame], 1), Stop))[0];

        // Manakov: φ = (8/9)·γ·L·P·(|x|² + |y|²), and the power of 16-QAM has a variance of 0.32.
        (float[] i, float[] q) = frame.Modulate();
        double[] turns =
        [
            .. i.Select(
                (_, n) => Math.Atan2((got.Q[n] * i[n]) - (got.I[n] * q[n]), (got.I[n] * i[n]) + (got.Q[n] * q[n]))
            ),
        ];
        double variance = turns.Average(turn => turn * turn) - Math.Pow(turns.Average(), 2);
        Assert.Equal(1, variance / (Math.Pow(8.0 / 9 * link.SpanRotationRad(), 2) * 2 * 0.32), 0.03);
    }

    [Fact]
    public async Task TheGradientHoldsWhatASymbolDoesToTheOtherPolarisation()
    {
        const float Step = 0.01f;
        var channel = new NlpnChannel(new() { Spans = 3, LaunchPowerDbm = 7 }) { Polarisations = 2 };
        Frame frame = Draw(8, 2);
        async Task<ReceivedFrame> SendAsync(float offset)
        {
            Frame moved = frame with { Offsets = ([offset, .. new float[7]], new float[8]) };
            return (await channel.SendAsync(new ChannelQuery([moved], 1) { WantsGradient = true }, Stop))[0];
        }

        float[] gradientI = [1, 2, 3, 4, 5, 6, 7, 8];
        double Loss(ReceivedFrame got) => got.I.Select((value, n) => value * (n + 1.0)).Sum();
        double expected = (Loss(await SendAsync(Step)) - Loss(await SendAsync(-Step))) / (2 * Step);
        (await SendAsync(0)).PullBack!(gradientI, new float[8]);

        Assert.Equal(expected, gradientI[0], 0.01);
    }

    private static Frame Draw(int symbols, ulong seed) => new(Qam16, SymbolSequences.Independent(Qam16, symbols, seed));
}

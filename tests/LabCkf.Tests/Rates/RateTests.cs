using LabCkf.Channels;

namespace LabCkf.Tests;

public class RateTests
{
    // Reference values from an independent NumPy quadrature.
    [Theory]
    [InlineData("qam", 64, 10, 3.269)]
    [InlineData("qam", 64, 15, 4.681)]
    [InlineData("qam", 64, 18, 5.460)]
    [InlineData("qam", 64, 22, 5.957)]
    [InlineData("qam", 16, 10, 3.164)]
    [InlineData("ipm", 64, 10, 3.409)]
    [InlineData("ipm", 64, 15, 4.835)]
    [InlineData("ipm", 64, 18, 5.509)]
    public async Task Quadrature_and_sampling_give_the_reference_rates(
        string kind,
        int order,
        double snrDb,
        double expected
    )
    {
        Constellation constellation = kind == "qam" ? Qam.Create(order) : Ipm.Create(order);
        Assert.Equal(expected, AwgnQuadrature.Mi(constellation, snrDb), 0.001);
        Assert.Equal(expected, (await OnAwgn(constellation, snrDb)).Mi.Mean, 0.01);
    }

    [Fact]
    public async Task GMI_follows_the_labels()
    {
        Constellation gray = Qam.Create(64),
            counting = new(gray.Coordinates, [.. Enumerable.Range(0, 64)]);
        Score score = await OnAwgn(gray, 15.43);

        Assert.Equal(4.80, AwgnQuadrature.Gmi(gray, 15.43), 0.002);
        Assert.Equal(4.80, score.Mi.Mean, 0.01);
        Assert.Equal(4.80, score.Gmi.Mean, 0.01);
        Assert.Equal(4.18, (await OnAwgn(counting, 15.43)).Gmi.Mean, 0.015);
    }

    [Fact]
    public async Task A_clean_link_carries_every_bit()
    {
        var frame = new Frame(Qam.Create(64), SymbolSequences.Uniform(64, 1000, 1));
        (float[] i, float[] q) = frame.Modulate();
        foreach (
            Score score in new[]
            {
                await OnAwgn(frame.Constellation, 60),
                Evaluator.ScoreRun([frame], [new ReceivedFrame(i, q)], null),
            }
        )
        {
            Assert.InRange(score.Mi.Mean, 6 - 1e-6, 6);
            Assert.InRange(score.Gmi.Mean, 6 - 1e-6, 6);
        }
    }

    [Fact]
    public async Task The_rate_rises_with_SNR_and_stays_under_both_bounds()
    {
        double previous = 0;
        for (double snrDb = -10; snrDb <= 40; snrDb += 5)
        {
            double exact = AwgnQuadrature.Mi(Qam.Create(16), snrDb);
            RateSummary sampled = (await OnAwgn(Qam.Create(16), snrDb)).Mi;
            Assert.InRange(exact, previous - 1e-9, Math.Min(4, Math.Log2(1 + Math.Pow(10, snrDb / 10))));
            Assert.Equal(exact, sampled.Mean, (2 * sampled.Ci95.Value) + 1e-6);
            previous = exact;
        }
    }

    [Fact]
    public void A_summary_agrees_with_NumPy_and_a_t_table()
    {
        var summary = RateSummary.Of([4, 1, 3, 2]);
        Assert.Equal((2.5, 4, 1.75), (summary.Mean, summary.Max, summary.P25));
        Assert.Equal(3.182 * Math.Sqrt(5.0 / 3) / 2, summary.Ci95.Value, 0.001);
        Assert.Null(RateSummary.Of([1]).Ci95);
    }

    [Fact]
    public async Task A_run_longer_than_the_channels_frames_is_split_and_sent_whole()
    {
        var channel = new ShortFrames(new AwgnChannel(new AwgnSettings { SnrDb = 18 }));
        Score score = await Evaluator.ScoreAsync(
            channel,
            Qam.Create(64),
            new TestSettings { Runs = 7, Symbols = 30_001 },
            1,
            null,
            default
        );

        Assert.Equal(7 * 30_001, channel.Usage.Symbols);
        Assert.Equal(7, score.Mi.PerRun.Distinct().Count());
        Assert.Equal(5.460, score.Mi.Mean, 0.015);
    }

    private static Task<Score> OnAwgn(Constellation constellation, double snrDb) =>
        Evaluator.ScoreAsync(
            new AwgnChannel(new AwgnSettings { SnrDb = snrDb }),
            constellation,
            new TestSettings { Runs = 20, Symbols = 25_000 },
            1,
            null,
            default
        );

    private sealed class ShortFrames(IChannel inner) : IChannel
    {
        public ChannelCapabilities Capabilities => new(false, 20_000, 7000);

        public ChannelUsage Usage => inner.Usage;

        public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
        {
            Assert.InRange(ChannelUsage.Of(query).Symbols, 1, 20_000);
            Assert.All(query.Frames, frame => Assert.InRange(frame.Symbols.Length, 1, 7000));
            return inner.SendAsync(query, cancellation);
        }
    }
}

using LabCkf.Channels;

namespace LabCkf.Tests;

public sealed class LongTestTests
{
    [Fact]
    public async Task A_long_run_is_sent_in_parts_and_scored_as_one()
    {
        var channel = new Watched(new AwgnChannel(new AwgnSettings { SnrDb = 5 }));
        var test = new TestSettings { Runs = 2, Symbols = 4_000_001 };

        Score score = await Evaluator.ScoreAsync(channel, Qam.Create(4), test, seed: 1, null, default);

        Assert.Equal(2, score.Mi.PerRun.Distinct().Count());
        Assert.All(score.Mi.PerRun, rate => Assert.Equal(AwgnQuadrature.Mi(Qam.Create(4), 5), rate, 0.002));
        Assert.Equal(8_000_002, channel.Usage.Symbols);
        Assert.InRange(channel.LargestQuery, 1, Math.Max(2_000_000, 200_000 * Environment.ProcessorCount));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Scoring_never_overlaps_hardware_and_never_outlives_a_failure(bool isModel)
    {
        int scored = 0;
        int scoredAtFailure = 0;
        var count = new Metric("count", "", "", "0", _ => Interlocked.Increment(ref scored));
        var channel = new Watched(new AwgnChannel(new AwgnSettings()))
        {
            Capabilities = new(CanRepeatNoise: isModel, isModel ? 400_000_000 : 200_000, MaxFrameSymbols: 100_000),
            BeforeLaterQuery = () =>
            {
                scoredAtFailure = Volatile.Read(ref scored);
                throw new ChannelFailedException("Lost.");
            },
        };
        var test = new TestSettings
        {
            Runs = 4 * Environment.ProcessorCount,
            Symbols = 100_000,
            Metrics = [StandardMetrics.Mi, count],
        };

        await Assert.ThrowsAsync<ChannelFailedException>(() =>
            Evaluator.ScoreAsync(channel, Qam.Create(4), test, seed: 1, null, default)
        );

        Assert.Equal(channel.Usage.Frames, isModel ? scored : scoredAtFailure);
    }

    [Fact]
    public void The_parts_of_a_run_on_a_bench_are_whole_uploads()
    {
        var bench = new ChannelCapabilities(CanRepeatNoise: false, MaxBatchSymbols: 300_000, MaxFrameSymbols: 100_000);

        RunPart[] parts = [.. new TestLayout(new TestSettings { Runs = 1, Symbols = 4_000_000 }, bench).Parts];

        Assert.Equal([1_800_000, 1_800_000, 400_000], parts.Select(part => part.Symbols));
        Assert.Equal([0, 18, 36], parts.Select(part => part.FirstFrame));
    }

    [Fact]
    public void Parts_count_by_their_length_and_runs_keep_their_order()
    {
        static Score Rated(double bits) =>
            new(
                new Rates(new Dictionary<Metric, RateSummary> { [StandardMetrics.Mi] = RateSummary.Of([bits]) }),
                new ReceivedCloud([], [], [])
            );
        var tally = new ScoreTally();
        foreach (int run in Enumerable.Range(0, 2500))
        {
            tally.Add(new RunPart(run, 0, [200, 100], EndsRun: false), Rated(run));
            tally.Add(new RunPart(run, 2, [100], EndsRun: true), Rated(run + 1));
        }

        Assert.Equal(Enumerable.Range(0, 2500).Select(run => run + 0.25), tally.Total.Mi.PerRun);
    }

    private sealed class Watched(IChannel inner) : IChannel
    {
        public long LargestQuery { get; private set; }

        public ChannelCapabilities Capabilities { get; init; } = inner.Capabilities;

        public Action BeforeLaterQuery { get; init; }

        public ChannelUsage Usage => inner.Usage;

        public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
        {
            if (LargestQuery > 0)
            {
                BeforeLaterQuery?.Invoke();
            }

            LargestQuery = Math.Max(LargestQuery, ChannelUsage.Of(query).Symbols);
            return inner.SendAsync(query, cancellation);
        }
    }
}

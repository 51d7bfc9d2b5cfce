using LabCkf.Channels;

namespace LabCkf.Tests;

public class DescentTrainerTests
{
    private static readonly string[] Methods = ["backprop", "spsa", "reinforce", "reinforce-frame"];

    public static IEnumerable<object[]> EveryMethodAndReceiver =>
        Methods.SelectMany(method => new object[][] { [method, false], [method, true] });

    [Theory]
    [MemberData(nameof(EveryMethodAndReceiver))]
    public async Task Sixteen_points_at_10_dB_come_close_to_the_best_known(string method, bool network)
    {
        Session trainer = Create(method, Awgn(10), 16, network);

        await TrainAsync(trainer, 0, 150, planned: 150);

        // 16-QAM has 3.164, and no constellation can pass the capacity of 3.459.
        Assert.InRange(AwgnQuadrature.Mi(trainer.Constellation, 10), 3.21, 3.3);
    }

    [Theory]
    [InlineData("backprop", 256, 22)]
    [InlineData("reinforce", 256, 22)]
    [InlineData("spsa", 7, 8)]
    [InlineData("reinforce-frame", 5, 6)]
    public async Task Other_orders_improve_on_QAM(string method, int order, double snrDb)
    {
        Session trainer = Create(method, Awgn(snrDb), order, network: false);

        await TrainAsync(trainer, 0, 60, planned: 60);

        Assert.InRange(
            AwgnQuadrature.Mi(trainer.Constellation, snrDb) - AwgnQuadrature.Mi(Qam.Create(order), snrDb),
            0.02,
            0.3
        );
    }

    [Theory]
    [MemberData(nameof(EveryMethodAndReceiver))]
    public async Task A_resumed_run_ends_on_the_same_bits_and_a_cancelled_step_changes_nothing(
        string method,
        bool network
    )
    {
        Session whole = Create(method, Awgn(12), 12, network),
            first = Create(method, Awgn(12), 12, network),
            second = Create(method, Awgn(12), 12, network);
        await TrainAsync(whole, 0, 6, planned: 6);

        await TrainAsync(first, 0, 3, planned: 6);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            first.StepAsync(3, 6, new CancellationToken(canceled: true))
        );
        second.Load(new BinaryReader(new MemoryStream(Saved(first))));
        await TrainAsync(second, 3, 6, planned: 6);

        Assert.NotEqual(Saved(whole), Saved(first));
        Assert.Equal(Saved(whole), Saved(second));
        Assert.Equal(whole.Constellation.Coordinates, second.Constellation.Coordinates);
    }

    [Theory]
    [InlineData("backprop")]
    [InlineData("spsa")]
    public async Task A_clean_link_is_reported_as_saturated_and_leaves_the_points_alone(string method)
    {
        Session trainer = Create(method, Awgn(60), 4, network: false);

        IterationResult result = await trainer.StepAsync(0, 10, CancellationToken.None);

        Assert.True(result.Saturated);
        Assert.Equal(2, result.RateBits, 1e-5);
        Assert.Equal(Qam.Create(4).Coordinates, trainer.Constellation.Coordinates);
    }

    [Theory]
    [InlineData("spsa")]
    [InlineData("reinforce")]
    public async Task On_a_bench_the_queries_are_as_promised_and_a_failure_changes_nothing(string method)
    {
        var bench = new SmallBench();
        Session trainer = Create(method, bench, 16, network: true);
        await trainer.StepAsync(0, 2, CancellationToken.None);
        byte[] before = Saved(trainer);

        Assert.Equal(trainer.Plan.QueriesPerIteration, bench.Usage.Queries);
        Assert.InRange(trainer.Plan.QueriesPerIteration, 2, 100);
        bench.FailAtQuery = bench.Usage.Queries + 1;
        await Assert.ThrowsAsync<ChannelFailedException>(() => trainer.StepAsync(1, 2, CancellationToken.None));
        Assert.Equal(before, Saved(trainer));
    }

    [Fact]
    public async Task What_a_channel_cannot_do_is_refused_with_the_reason()
    {
        var bench = new TrainingSetup(new SmallBench().Capabilities, 16, 1);
        var offset = new Frame(Qam.Create(4), new ushort[1]) { Offsets = ([1], [1]) };
        static string Refusal(Func<ITrainer> create) => Assert.Throws<BadInputException>(create).Message;

        Assert.Contains(
            "gradient",
            Refusal(() =>
                new BackpropTrainer(
                    bench with
                    {
                        Channel = new BpsChannel(new BpsSettings()).Capabilities,
                    },
                    new BackpropSettings()
                )
            )
        );
        Assert.Contains(
            "spsa.repeat_noise",
            Refusal(() => new SpsaTrainer(bench, new SpsaSettings { RepeatNoise = true }))
        );
        Assert.Contains(
            "reinforce.exploration",
            Refusal(() => new ReinforceTrainer(bench, new ReinforceSettings { Exploration = Exploration.Symbol }))
        );
        Assert.Contains("at most 800", Refusal(() => new SpsaTrainer(bench, new SpsaSettings { FrameSymbols = 801 })));
        Assert.Contains(
            "all 16 points",
            Refusal(() => new ReinforceTrainer(bench, new ReinforceSettings { FrameSymbols = 15 }))
        );
        await Assert.ThrowsAsync<NotSupportedException>(() =>
            new SmallBench().SendAllAsync(new ChannelQuery([offset], 1), CancellationToken.None)
        );
    }

    private static AwgnChannel Awgn(double snrDb) => new(new AwgnSettings { SnrDb = snrDb });

    private static Session Create(string method, IChannel channel, int order, bool network)
    {
        var setup = new TrainingSetup(
            channel.Capabilities,
            order,
            Seed: 1,
            network ? ReceiverKind.Network : ReceiverKind.Gaussian
        );
        ITrainer trainer = method switch
        {
            "backprop" => new BackpropTrainer(setup, new BackpropSettings()),
            "spsa" => new SpsaTrainer(setup, new SpsaSettings()),
            "reinforce" => new ReinforceTrainer(setup, new ReinforceSettings()),
            _ => new ReinforceTrainer(setup, new ReinforceSettings { Exploration = Exploration.Frame }),
        };
        return new Session(trainer, channel);
    }

    private static async Task TrainAsync(Session trainer, int from, int to, int planned)
    {
        for (int iteration = from; iteration < to; iteration++)
        {
            await trainer.StepAsync(iteration, planned, CancellationToken.None);
        }
    }

    private static byte[] Saved(Session trainer)
    {
        using var stream = new MemoryStream();
        trainer.Save(new BinaryWriter(stream));
        return stream.ToArray();
    }

    /// <summary>Has little memory, cannot repeat its noise or offset a symbol, and fails on demand.</summary>
    private sealed class SmallBench : IChannel
    {
        private readonly AwgnChannel _link = Awgn(10);

        public long FailAtQuery { get; set; } = -1;

        public ChannelCapabilities Capabilities { get; } =
            new(CanRepeatNoise: false, MaxBatchSymbols: 5000, MaxFrameSymbols: 800);

        public ChannelUsage Usage => _link.Usage;

        public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation) =>
            Usage.Queries == FailAtQuery
                ? throw new ChannelFailedException("No light.")
                : _link.SendAsync(query, cancellation);
    }
}

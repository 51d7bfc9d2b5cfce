using LabCkf.Channels;
using LabCkf.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace LabCkf.Tests;

public class JointTrainerTests
{
    [Theory]
    [InlineData(4, "awgn", false)]
    [InlineData(7, "nlpn", false)]
    [InlineData(8, "bps", false)]
    [InlineData(6, "nlpn", true)]
    public async Task The_few_frames_give_the_same_update_as_a_frame_for_every_point(
        int order,
        string link,
        bool withDepartures
    )
    {
        const double P0 = 2e-3,
            Q = 1e-4,
            R = 0.05;
        var settings = new JointSettings
        {
            Published = true,
            InitialVariance = P0,
            ProcessNoise = Q,
            MeasurementNoise = R,
            BatchSymbols = 101,
        };
        var channel = new WatchedChannel(Link(link));
        var trainer = new JointTrainer(
            new TrainingSetup(channel.Capabilities, order, Seed: 1),
            withDepartures ? settings with { RotateEncoderProbes = true, DecoderProbeScale = 0.25 } : settings
        );
        var literal = new LiteralJointFilter(
            order,
            [.. trainer.Filter.State.ToArray().Select(weight => (double)weight)],
            P0
        );
        Vector<double> start = literal.State;

        for (int iteration = 0; iteration < 3; iteration++)
        {
            await trainer.StepAsync(channel, iteration, 3, CancellationToken.None);
            Matrix<double> rotation = withDepartures
                ? JointProbes.Rotation(2 * order, SeededRandom.Derive(1, iteration, 2)).ToMathNet()
                : Matrix<double>.Build.DenseIdentity(2 * order);
            await literal.StepAsync(
                Link(link),
                channel.LastQuery.Frames[0].Symbols,
                channel.LastQuery.Seed,
                Q,
                R,
                rotation,
                withDepartures ? 0.25 : 1
            );
        }

        int size = literal.State.Count;
        Assert.Equal((4 * order) + 1, channel.LastQuery.Frames.Count);
        Assert.InRange((literal.State - start).InfinityNorm(), 0.05, 10);
        TestMatrices.AssertClose(
            literal.State.ToColumnMatrix(),
            Matrix<double>.Build.Dense(size, 1, (row, _) => trainer.Filter.State[row]),
            2e-5
        );
        TestMatrices.AssertClose(
            literal.Covariance,
            Matrix<double>.Build.Dense(size, size, (row, column) => trainer.Filter.Covariance(row, column)),
            1e-4 * P0
        );
    }

    [Theory]
    [InlineData(8)]
    [InlineData(14)]
    [InlineData(128)]
    public void The_rotation_is_orthogonal(int size)
    {
        Matrix<double> rotation = JointProbes.Rotation(size, seed: 3).ToMathNet();
        TestMatrices.AssertClose(
            Matrix<double>.Build.DenseIdentity(size),
            rotation.TransposeAndMultiply(rotation),
            1e-6
        );
    }

    [Fact]
    public async Task At_64_points_an_iteration_is_one_query_of_257_frames_with_repeated_noise()
    {
        var channel = new WatchedChannel(Link("awgn"));
        var trainer = new JointTrainer(new TrainingSetup(channel.Capabilities, 64, Seed: 1), new JointSettings());

        await trainer.StepAsync(channel, 0, 1, CancellationToken.None);

        Assert.Equal(2336, trainer.Filter.Size);
        Assert.Equal(new ChannelUsage(trainer.Plan.QueriesPerIteration, 257, 257 * 2048), channel.Usage);
        Assert.True(channel.LastQuery.RepeatNoise);
        Assert.Empty(trainer.Plan.Warnings);
    }

    [Fact]
    public async Task A_channel_that_cannot_repeat_noise_is_not_asked_to_and_the_warning_points_to_ckf()
    {
        var channel = new WatchedChannel(Link("awgn"))
        {
            Capabilities = new(CanRepeatNoise: false, MaxBatchSymbols: 6 * 128, MaxFrameSymbols: 128),
        };
        var trainer = new JointTrainer(new TrainingSetup(channel.Capabilities, 4, Seed: 1), new JointSettings());

        await trainer.StepAsync(channel, 0, 1, CancellationToken.None);

        Assert.Contains("--method ckf", Assert.Single(trainer.Plan.Warnings));
        Assert.False(channel.LastQuery.RepeatNoise);
        Assert.Equal(new ChannelUsage(trainer.Plan.QueriesPerIteration, 17, 17 * 128), channel.Usage);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task From_a_random_start_it_beats_16_QAM_on_AWGN_and_so_does_its_own_decoder(bool published)
    {
        var settings = published
            ? new JointSettings
            {
                Published = true,
                ProcessNoise = 1e-4,
                MeasurementNoise = 1e-2,
            }
            : new JointSettings();
        var trainer = new JointTrainer(new TrainingSetup(Link("awgn").Capabilities, 16, Seed: 1), settings);

        await RunAsync(trainer, Link("awgn"), 0, 200);

        // 16-QAM carries 3.164 at this SNR.
        Score score = await Evaluator.ScoreAsync(
            Link("awgn"),
            trainer.Constellation,
            new TestSettings { Runs = 2 },
            seed: 2,
            trainer.Decoder,
            CancellationToken.None
        );
        Assert.InRange(AwgnQuadrature.Mi(trainer.Constellation, 10), 3.21, 3.26);
        Assert.InRange(score.MiNetwork.Mean, 3.18, 3.26);
    }

    [Fact]
    public async Task Neither_a_save_and_load_nor_a_failed_query_nor_the_thread_count_changes_a_bit()
    {
        var channel = new WatchedChannel(Link("bps"));
        JointTrainer Create() => new(new TrainingSetup(channel.Capabilities, 24, Seed: 5), new JointSettings());
        JointTrainer straight = Create(),
            stopped = Create(),
            resumed = Create();
        await RunAsync(straight, channel, 0, 4);

        await await TestMatrices.OnOneThread(() => RunAsync(stopped, channel, 0, 2));
        channel.Fails = true;
        await Assert.ThrowsAsync<ChannelFailedException>(() => RunAsync(stopped, channel, 2, 3));
        channel.Fails = false;
        resumed.Load(new BinaryReader(new MemoryStream(Saved(stopped))));
        await RunAsync(resumed, channel, 2, 4);

        Assert.Equal(Saved(straight), Saved(resumed));
        Assert.NotEqual(Saved(straight), Saved(stopped));
    }

    [Fact]
    public void A_checkpoint_of_another_order_is_refused()
    {
        byte[] saved = Saved(
            new JointTrainer(new TrainingSetup(Link("awgn").Capabilities, 4, Seed: 1), new JointSettings())
        );
        var trainer = new JointTrainer(new TrainingSetup(Link("awgn").Capabilities, 8, Seed: 1), new JointSettings());

        Assert.Contains(
            "26 weights",
            Assert.Throws<BadInputException>(() => trainer.Load(new BinaryReader(new MemoryStream(saved)))).Message
        );
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1000, 1000)]
    public async Task At_the_ends_of_the_settings_ranges_repairs_are_recorded_and_nothing_is_NaN(
        double initialVariance,
        double processNoise
    )
    {
        var settings = new JointSettings
        {
            Published = true,
            InitialVariance = initialVariance,
            ProcessNoise = processNoise,
            MeasurementNoise = 1e-12,
        };
        var trainer = new JointTrainer(new TrainingSetup(Link("awgn").Capabilities, 4, Seed: 1), settings);

        List<IterationResult> results = await RunAsync(trainer, Link("awgn"), 0, 1000);

        Assert.Contains(results, result => result.Note?.Contains("repaired", StringComparison.Ordinal) == true);
        Assert.All(results, result => Assert.True(double.IsFinite(result.RateBits)));
        Assert.All(trainer.Filter.State.ToArray(), weight => Assert.True(float.IsFinite(weight)));
    }

    [Fact]
    public void An_order_that_would_not_fit_is_refused_with_the_size_needed()
    {
        var refusal = Assert.Throws<BadInputException>(() =>
            new JointTrainer(new TrainingSetup(Link("awgn").Capabilities, 256, Seed: 1), new JointSettings())
        );

        Assert.Matches(@"33920 × 33920 covariance.* 16\.\d GB.*--method ckf", refusal.Message);
        Assert.Contains(
            "half of this computer's 2.0 GB",
            Assert
                .Throws<BadInputException>(() => JointMemory.Require(new JointLayout(128), 4096, 2_000_000_000))
                .Message
        );
    }

    [Fact]
    public void The_memory_estimate_is_close_to_what_a_trainer_allocates()
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        _ = new JointTrainer(new TrainingSetup(Link("awgn").Capabilities, 64, Seed: 1), new JointSettings());
        double allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.InRange(JointMemory.NeededBytes(new JointLayout(64), 2048) / allocated, 1, 1.15);
    }

    [Fact]
    public void A_Q_or_P0_that_the_user_sets_holds_for_the_whole_state_unless_the_encoder_has_its_own()
    {
        var tuning = JointTuning.Of(
            new JointSettings
            {
                InitialVariance = 2,
                ProcessNoise = 3,
                EncoderProcessNoise = 4,
            },
            new JointLayout(64),
            Link("awgn").Capabilities
        );

        Assert.Equal(
            (2, 2, 3, 4),
            (tuning.InitialVariance, tuning.EncoderInitialVariance, tuning.ProcessNoise, tuning.EncoderProcessNoise)
        );
    }

    [Theory]
    [InlineData(true, 4)]
    [InlineData(false, 1)]
    public async Task Symbols_are_repeated_only_where_noise_is(bool repeatsNoise, int expectedRepeats)
    {
        var channel = new WatchedChannel(Link("awgn")) { Capabilities = new(repeatsNoise, 1 << 20, 1 << 10) };
        await RunAsync(
            new JointTrainer(new TrainingSetup(channel.Capabilities, 8, Seed: 1), new JointSettings()),
            channel,
            0,
            1
        );

        ushort[] symbols = channel.LastQuery.Frames[0].Symbols.ToArray();
        Assert.Equal(
            expectedRepeats,
            Enumerable.Range(1, 8).Last(length => symbols.Chunk(length).All(run => run.Distinct().Count() == 1))
        );
    }

    private static IChannel Link(string name) =>
        name switch
        {
            "awgn" => new AwgnChannel(new AwgnSettings { SnrDb = 10 }),
            "nlpn" => new NlpnChannel(new NlpnSettings()),
            _ => new BpsChannel(new BpsSettings()),
        };

    private static async Task<List<IterationResult>> RunAsync(
        JointTrainer trainer,
        IChannel channel,
        int first,
        int end
    )
    {
        var results = new List<IterationResult>();
        for (int iteration = first; iteration < end; iteration++)
        {
            results.Add(await trainer.StepAsync(channel, iteration, end, CancellationToken.None));
        }

        return results;
    }

    private static byte[] Saved(JointTrainer trainer)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        trainer.Save(writer);
        return stream.ToArray();
    }

    private sealed class WatchedChannel(IChannel inner) : IChannel
    {
        public ChannelCapabilities Capabilities { get; init; } = inner.Capabilities;

        public ChannelUsage Usage => inner.Usage;

        public ChannelQuery LastQuery { get; private set; }

        public bool Fails { get; set; }

        public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation) =>
            Fails
                ? throw new ChannelFailedException("The link is down.")
                : inner.SendAsync(LastQuery = query, cancellation);
    }
}

using LabCkf.Channels;
using LabCkf.Numerics;

namespace LabCkf.Tests;

public class CkfTrainerTests
{
    [Fact]
    public async Task The_defaults_pass_4_96_on_the_default_link_with_an_eighth_of_the_unguided_symbols()
    {
        var channel = new BpsChannel(new BpsSettings());
        Constellation trained = await TrainAsync(channel, 64);

        Assert.Equal(400L * 256 * 2048 / 8, channel.Usage.Symbols);
        Assert.InRange(await RateAsync(channel, trained, runs: 60), 4.96, 5.1);
    }

    [Theory]
    [InlineData(64, 18, true, 5.54)]
    [InlineData(16, 10, true, 3.21)]
    [InlineData(16, 10, false, 3.21)]
    public async Task AWGN_reaches_its_target(int order, double snrDb, bool guided, double target) =>
        Assert.InRange(
            AwgnQuadrature.Mi(await TrainAsync(Awgn(snrDb), order, new CkfSettings { Guided = guided }), snrDb),
            target,
            Math.Log2(order)
        );

    [Fact]
    public async Task NLPN_reaches_its_target()
    {
        var channel = new NlpnChannel(new NlpnSettings());
        Assert.InRange(await RateAsync(channel, await TrainAsync(channel, 64)), 5.52, 6);
    }

    // Backpropagation, with the channel's exact gradient, reaches 5.583. Steps that ignore the Kerr turn swing, and end
    // at 5.0 to 5.5.
    [Fact]
    public async Task Strong_nonlinearity_does_not_unsettle_the_steps()
    {
        var channel = new NlpnChannel(new NlpnSettings { LaunchPowerDbm = 0 });
        Assert.InRange(await RateAsync(channel, await TrainAsync(channel, 64)), 5.55, 6);
    }

    [Theory]
    [InlineData(5, 5)]
    [InlineData(8, 8)]
    [InlineData(24, 13)]
    [InlineData(32, 14)]
    [InlineData(128, 19)]
    public async Task Other_orders_beat_their_QAM(int order, double snrDb) =>
        Assert.True(
            AwgnQuadrature.Mi(await TrainAsync(Awgn(snrDb), order, iterations: 30), snrDb)
                > AwgnQuadrature.Mi(Qam.Create(order), snrDb) + 0.005
        );

    // Here wide probes lock and make no errors while the nearly symmetric centre between them locks falsely.
    [Theory]
    [InlineData(8, 20)]
    [InlineData(16, 20)]
    [InlineData(16, 23)]
    [InlineData(32, 24)]
    public async Task A_nearly_clean_link_through_BPS_ends_free_of_false_locks(int order, double snrDb)
    {
        var channel = new BpsChannel(new BpsSettings { SnrDb = snrDb });
        Assert.Equal(
            Math.Log2(order),
            await RateAsync(channel, await TrainAsync(channel, order, iterations: 30), runs: 5),
            0.01
        );
    }

    [Fact]
    public async Task An_effect_that_no_part_of_the_guide_models_is_still_learnt()
    {
        // Here only the probes' mean losses can show that a shape which suits plain AWGN is a poor one.
        var channel = new NoiseFollowsPeak();
        double suitsAwgn = await RateAsync(channel, await TrainAsync(Awgn(10), 16));
        double unguided = await RateAsync(channel, await TrainAsync(channel, 16, new CkfSettings { Guided = false }));
        double guided = await RateAsync(channel, await TrainAsync(channel, 16));

        Assert.True(unguided > suitsAwgn + 0.05, $"{unguided} against {suitsAwgn}");
        Assert.True(guided > unguided - 0.02, $"{guided} against {unguided}");
    }

    [Fact]
    public async Task Training_for_the_network_receiver_serves_it_better()
    {
        var channel = new NlpnChannel(new NlpnSettings { LaunchPowerDbm = 0 });
        async Task<Score> ScoreAsync(ReceiverKind receiver)
        {
            Constellation trained = await TrainAsync(channel, 32, iterations: 100, receiver: receiver);
            NetworkDecoder decoder = await DecoderFitting.FitAsync(channel, trained, 100_000, 2, default);
            return await Evaluator.ScoreAsync(channel, trained, new TestSettings { Runs = 5 }, 3, decoder, default);
        }

        Score gaussian = await ScoreAsync(ReceiverKind.Gaussian),
            network = await ScoreAsync(ReceiverKind.Network);

        Assert.True(
            network.MiNetwork.Mean > gaussian.MiNetwork.Mean,
            $"{network.MiNetwork.Mean} against {gaussian.MiNetwork.Mean}"
        );
        Assert.True(gaussian.Mi.Mean > network.Mi.Mean);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_clean_link_is_reported_as_saturated_and_left_at_QAM(bool guided)
    {
        var trainer = new CkfTrainer(
            new TrainingSetup(Awgn(20).Capabilities, 4, 1),
            new CkfSettings { Guided = guided }
        );
        Assert.True((await trainer.StepAsync(Awgn(20), 0, 10, default)).Saturated);
        Assert.Equal(Qam.Create(4).Coordinates, trainer.Constellation.Coordinates);
    }

    [Theory]
    [InlineData(-30)]
    [InlineData(100)]
    public async Task The_ends_of_the_SNR_range_stay_finite(double snrDb)
    {
        var channel = new BpsChannel(new BpsSettings { SnrDb = snrDb });
        Assert.InRange(await RateAsync(channel, await TrainAsync(channel, 8, iterations: 20), runs: 1), -0.1, 3);
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(true, true)]
    [InlineData(false, true)]
    public async Task Saving_loading_and_cancelling_at_every_step_change_nothing(bool guided, bool network)
    {
        var channel = new BpsChannel(new BpsSettings { SnrDb = 10 });
        var setup = new TrainingSetup(
            channel.Capabilities,
            12,
            5,
            network ? ReceiverKind.Network : ReceiverKind.Gaussian
        );
        var settings = new CkfSettings { Guided = guided, FrameSymbols = 300 };
        CkfTrainer unbroken = new(setup, settings),
            broken = new(setup, settings);
        for (int iteration = 0; iteration < 12; iteration++)
        {
            await unbroken.StepAsync(channel, iteration, 12, default);
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
                broken.StepAsync(channel, iteration, 12, new CancellationToken(true))
            );
            await broken.StepAsync(channel, iteration, 12, default);
            using var saved = new MemoryStream();
            broken.Save(new BinaryWriter(saved));
            broken = new CkfTrainer(setup, settings);
            broken.Load(new BinaryReader(new MemoryStream(saved.ToArray())));
        }

        Assert.Equal(unbroken.Constellation.Coordinates, broken.Constellation.Coordinates);
    }

    private static AwgnChannel Awgn(double snrDb) => new(new AwgnSettings { SnrDb = snrDb });

    private static async Task<double> RateAsync(IChannel channel, Constellation constellation, int runs = 10) =>
        (await Evaluator.ScoreAsync(channel, constellation, new TestSettings { Runs = runs }, 1, null, default))
            .Mi
            .Mean;

    private static async Task<Constellation> TrainAsync(
        IChannel channel,
        int order,
        CkfSettings settings = null,
        int? iterations = null,
        ReceiverKind receiver = ReceiverKind.Gaussian
    )
    {
        var trainer = new CkfTrainer(
            new TrainingSetup(channel.Capabilities, order, 1, receiver),
            settings ?? new CkfSettings()
        );
        int planned = iterations ?? trainer.Plan.DefaultIterations;
        for (int iteration = 0; iteration < planned; iteration++)
        {
            await trainer.StepAsync(channel, iteration, planned, default);
        }

        return trainer.Constellation;
    }

    /// <summary>Like a driver whose noise grows with the signal's fourth moment.</summary>
    private sealed class NoiseFollowsPeak() : SimulatedChannel<AwgnSettings>("test", new())
    {
        protected override ReceivedFrame Propagate(
            AwgnSettings settings,
            ChannelQuery query,
            Frame frame,
            ulong noiseSeed
        )
        {
            double fourthMoment = Enumerable
                .Range(0, frame.Constellation.Order)
                .Average(point => Math.Pow(frame.Constellation[point].Magnitude, 4));
            (float[] i, float[] q) = frame.Modulate();
            GaussianNoise.Add(noiseSeed, (float)Math.Sqrt(0.035 * fourthMoment), i, q);
            return new ReceivedFrame(i, q);
        }
    }
}

using LabCkf.Channels;

namespace LabCkf.Tests;

public class RecurrentTrainingTests
{
    private static readonly RecurrentShape Memory = new(4);

    [Fact]
    public async Task The_joint_filter_learns_the_recurrent_weights_and_beats_its_memoryless_self()
    {
        async Task<double> RateAsync(RecurrentShape? memory)
        {
            var trainer = Joint(Setup(), memory);
            await RunAsync(trainer, 0, 60);
            return (
                await Evaluator.ScoreAsync(
                    Link(),
                    trainer.Constellation,
                    new TestSettings { Runs = 1, Symbols = 20_000 },
                    seed: 2,
                    trainer.Decoder,
                    CancellationToken.None
                )
            )
                .MiNetwork
                .Mean;
        }

        Assert.InRange(await RateAsync(Memory) - await RateAsync(null), 0.3, 3);
    }

    [Fact]
    public async Task Ckf_sees_a_better_link_through_the_equaliser()
    {
        double plain = await RunAsync(Ckf(Setup() with { Receiver = ReceiverKind.Network }), 0, 16);

        Assert.InRange(await RunAsync(Equalising(), 0, 16) - plain, 0.3, 3);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_trainer_that_is_saved_and_loaded_goes_on_to_the_same_bytes(bool joint)
    {
        ITrainer Create() => joint ? Joint(Setup(), Memory) : Equalising();
        ITrainer whole = Create(),
            resumed = Create();
        await RunAsync(whole, 0, 5);
        resumed.Load(new BinaryReader(new MemoryStream(Saved(whole))));

        await RunAsync(whole, 5, 7);
        await RunAsync(resumed, 5, 7);

        Assert.Equal(Saved(whole), Saved(resumed));
    }

    [Theory]
    [InlineData(false, false, 4)]
    [InlineData(true, false, 1)]
    [InlineData(false, true, 1)]
    public void Symbols_are_not_repeated_where_the_channel_or_the_decoder_has_memory(
        bool fibre,
        bool recurrent,
        int expectedRepeats
    )
    {
        var trainer = Joint(
            fibre ? Setup() : Setup() with { Channel = Trainings.Awgn(17).Capabilities },
            recurrent ? Memory : null
        );

        Assert.Equal(expectedRepeats, ((JointSettings)trainer.Plan.SettingsUsed).SymbolRepeats);
        Assert.Empty(trainer.Plan.Warnings);
    }

    [Fact]
    public void Repeats_that_the_user_asks_for_on_a_fibre_bring_a_warning() =>
        Assert.Contains(
            "symbol_repeats",
            Assert.Single(new JointTrainer(Setup(), new JointSettings { SymbolRepeats = 4 }).Plan.Warnings),
            StringComparison.Ordinal
        );

    private static FibreChannel Link() =>
        new(
            new FibreSettings
            {
                Spans = 2,
                StepsPerSpan = 2,
                LaunchPowerDbm = -14,
                ResidualDispersionPsPerNm = 220,
            }
        );

    private static TrainingSetup Setup() => new(Link().Capabilities, Order: 8, Seed: 1);

    private static JointTrainer Joint(TrainingSetup setup, RecurrentShape? memory) =>
        new(setup with { DecoderMemory = memory }, new JointSettings());

    private static EqualisingTrainer Equalising() =>
        new(Ckf(Setup() with { Receiver = ReceiverKind.Network }), Memory, seed: 1);

    private static CkfTrainer Ckf(TrainingSetup setup) =>
        new(setup, new CkfSettings { ProbePairs = 6, FrameSymbols = 1024 });

    private static async Task<double> RunAsync(ITrainer trainer, int first, int end)
    {
        FibreChannel channel = Link();
        double rateBits = 0;
        for (int iteration = first; iteration < end; iteration++)
        {
            rateBits = (
                await trainer.StepAsync(channel, iteration, plannedIterations: 16, CancellationToken.None)
            ).RateBits;
        }

        return rateBits;
    }

    private static byte[] Saved(ITrainer trainer)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        trainer.Save(writer);
        return stream.ToArray();
    }
}

using LabCkf.Channels;
using LabCkf.Numerics;

namespace LabCkf.Tests;

public class ProbabilisticShapingTests
{
    private const double SnrDb = 9;

    private static readonly CkfSettings Small = new() { FrameSymbols = 512, ProbePairs = 12 };
    private static readonly CkfSettings Tiny = new() { FrameSymbols = 256, ProbePairs = 3 };
    private static readonly Constellation Shaped = MaxwellBoltzmann.Shape(Qam.Create(16), 0.8);

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public async Task On_AWGN_it_reaches_the_best_Maxwell_Boltzmann_QAM(bool joint, bool gmi)
    {
        var channel = Trainings.Awgn(SnrDb);
        TrainingSetup setup = Setup(channel, joint) with { Loss = gmi ? new BitLoss() : null };
        double Rate(Constellation points) => gmi ? AwgnQuadrature.Gmi(points, SnrDb) : AwgnQuadrature.Mi(points, SnrDb);

        Constellation result = await Start(setup, channel, Small).RunAsync(40);

        double rival = Ladder().Max(Rate);
        Assert.True(rival > Rate(Qam.Create(16)) + 0.05);
        Assert.InRange(Rate(result), rival - 0.005, Math.Log2(1 + Math.Pow(10, SnrDb / 10)));
        Assert.True(joint || IsQam(result));
    }

    // From a given start no ladder is measured, so only the probes can show what the receiver's own gradient misses.
    [Fact]
    public async Task It_follows_a_channel_that_depends_on_the_probabilities()
    {
        static double SnrOf(Constellation points) =>
            SnrDb - (6 * (points.MeanOf(k => Math.Pow(points.PowerOf(k), 2)) - 1.3));
        static double Rate(Constellation points) => AwgnQuadrature.Mi(points, SnrOf(points));
        var channel = new SnrFollowsShape(SnrOf);

        Constellation result = await Start(Setup(channel, joint: false) with { Start = Shaped }, channel, Small)
            .RunAsync(40);

        Assert.True(Rate(Qam.Create(16)) > Rate(Shaped) + 0.1);
        Assert.True(Rate(result) > Ladder().Max(Rate));
    }

    [Fact]
    public async Task Where_moving_the_points_does_harm_the_result_keeps_them_still()
    {
        var channel = new SnrFollowsShape(points => IsQam(points) ? SnrDb : SnrDb - 2);

        Assert.True(IsQam(await Start(Setup(channel, joint: true), channel, Tiny).RunAsync(15)));
    }

    [Theory]
    [InlineData(true, 4)]
    [InlineData(false, 1)]
    public async Task The_points_keep_their_symmetry_only_for_a_blind_receiver(bool blind, int symmetry)
    {
        IChannel channel = blind ? new BpsChannel(new BpsSettings { SnrDb = 12 }) : Trainings.Awgn(12);
        Session session = Start(Setup(channel, joint: true), channel, Small);
        for (int iteration = 0; iteration < 8; iteration++)
        {
            await session.StepAsync(iteration, 20, default);
        }

        Assert.Equal(symmetry, session.Constellation.Symmetry);
        Assert.Equal(symmetry == 4, session.Constellation.HasSymmetry(4, 1e-12));
    }

    [Theory]
    [InlineData("Joint", 3.7, 3.0)]
    [InlineData("Geometric", 3.7, 3.0)]
    [InlineData("Probabilistic", 3.7, null)]
    [InlineData("Probabilistic", null, 3.0)]
    public async Task Constraints_hold_in_every_frame_and_in_the_result(
        string kind,
        double? entropyBits,
        double? paprDb
    )
    {
        var channel = Trainings.Awgn(SnrDb);
        TrainingSetup setup = Setup(channel, joint: true) with
        {
            Shaping = Enum.Parse<ShapingKind>(kind),
            Constraints = new()
            {
                Symmetry = 4,
                EntropyBits = entropyBits,
                MaxPaprDb = paprDb,
            },
        };
        ITrainer trainer = CkfTrainers.Create(setup, Tiny);
        var log = new FrameLog();
        for (int iteration = 0; iteration < 12; iteration++)
        {
            await channel.RunAsync(trainer.Iterate(iteration, 12, default).Through(log.Keep), default);
            Assert.Equal(entropyBits ?? trainer.Constellation.EntropyBits, trainer.Constellation.EntropyBits, 1e-8);
        }

        Assert.Equal(12, channel.Usage.Queries);
        Assert.Equal(kind == "Probabilistic", log.Sent.All(frame => IsQam(frame.Constellation)));
        Assert.Equal(paprDb ?? trainer.Constellation.PaprDb, trainer.Constellation.PaprDb, 0.1);
        Assert.All(log.Sent, frame =>
        {
            Constellation points = frame.Constellation;
            Assert.True(points.PaprDb <= (paprDb ?? 99) + 1e-6);
            Assert.All(SymmetricPoints.FindOrbits(points, 4), orbit =>
                Assert.Equal(orbit.Min(points.ProbabilityOf), orbit.Max(points.ProbabilityOf), 1e-12)
            );
            Assert.Equal(256 * points.ProbabilityOf(5), frame.Symbols.Span.Count((ushort)5), 1.0);
        });
    }

    [Theory]
    [InlineData(1, null)]
    [InlineData(4, 4.0)]
    public async Task Geometric_shaping_keeps_the_probabilities_of_its_start(int symmetry, double? paprDb)
    {
        var channel = Trainings.Awgn(SnrDb);
        var setup = new TrainingSetup(channel.Capabilities, 16, 1)
        {
            Start = Shaped,
            Constraints = new() { Symmetry = symmetry, MaxPaprDb = paprDb },
        };

        Constellation result = await Start(setup, channel, Small).RunAsync(30);

        Assert.All(Enumerable.Range(0, 16), k => Assert.Equal(Shaped.ProbabilityOf(k), result.ProbabilityOf(k), 1e-12));
        Assert.False(IsQam(result));
        Assert.True(AwgnQuadrature.Mi(result, SnrDb) > AwgnQuadrature.Mi(Shaped, SnrDb) - 0.01);
    }

    [Theory]
    [InlineData(false, "Network", false)]
    [InlineData(true, "Gaussian", false)]
    [InlineData(true, "Gaussian", true)]
    [InlineData(true, "Recurrent", false)]
    public async Task A_tuned_run_that_is_reloaded_after_every_iteration_ends_the_same(
        bool joint,
        string receiver,
        bool given
    )
    {
        var channel = new BpsChannel(new BpsSettings { SnrDb = 12 });
        TrainingSetup setup = Setup(channel, joint) with
        {
            Receiver = Enum.Parse<ReceiverKind>(receiver),
            Loss = receiver == "Gaussian" ? new BitLoss() : null,
            Start = given ? Shaped : null,
            Constraints = new() { MaxPaprDb = 4 },
        };
        ITrainer Create()
        {
            ITrainer trainer = CkfTrainers.Create(setup, Tiny);
            trainer = receiver == "Recurrent" ? new EqualisingTrainer(trainer, new RecurrentShape(2), 1) : trainer;
            var space = new TuningSpace(
                [
                    new()
                    {
                        Key = "bps.snr_db",
                        Min = 11,
                        Max = 13,
                    },
                ],
                null,
                new OperatingPoint(new Dictionary<string, double> { ["bps.snr_db"] = 12 })
            );
            var scorer = new ProbeScorer(new SymbolLoss(), ReceiverKind.Gaussian, null);
            var tuner = new Tuner(setup.Channel with { MaxBatchSymbols = 2048 }, space, scorer);
            return new TunedTrainer(trainer, tuner, new TuningPace(1, 4, 100), 1);
        }

        ITrainer unbroken = Create();
        ITrainer broken = Create();
        for (int iteration = 0; iteration < 12; iteration++)
        {
            await unbroken.StepAsync(channel, iteration, 12, default);

            // A step that is dropped changes nothing.
            broken.Iterate(iteration, 12, default);
            await broken.StepAsync(channel, iteration, 12, default);
            using var saved = new MemoryStream();
            broken.Save(new BinaryWriter(saved));
            broken = Create();
            broken.Load(new BinaryReader(new MemoryStream(saved.ToArray())));
            Assert.Equal(unbroken.Constellation.Coordinates, broken.Constellation.Coordinates);
            Assert.Equal(unbroken.Constellation.Probabilities, broken.Constellation.Probabilities);
        }

        Assert.NotNull(broken.Constellation.Probabilities);
    }

    // One ring, no symmetry, a rectangle, a point at the origin, and a cross that has no Gray code.
    [Theory]
    [InlineData(4, true)]
    [InlineData(5, false)]
    [InlineData(8, true)]
    [InlineData(9, false)]
    [InlineData(32, true)]
    public async Task Every_kind_of_layout_trains_on_a_clean_link_with_a_phase_search(int order, bool gmi)
    {
        var channel = new BpsChannel(new BpsSettings { SnrDb = 30 });
        TrainingSetup setup = Setup(channel, joint: true) with { Order = order, Loss = gmi ? new BitLoss() : null };

        Constellation result = await Start(setup, channel, Tiny).RunAsync(16);

        Assert.Equal(Math.Log2(order), result.EntropyBits, 0.1);
    }

    [Fact]
    public async Task At_a_low_fixed_entropy_it_keeps_up_with_Maxwell_Boltzmann_QAM()
    {
        var channel = Trainings.Awgn(15);
        Constellation rival = MaxwellBoltzmann.Shape(Qam.Create(64), MaxwellBoltzmann.ExponentFor(Qam.Create(64), 5));
        TrainingSetup setup = Setup(channel, joint: false) with
        {
            Order = 64,
            Constraints = new() { EntropyBits = 5 },
        };

        Constellation result = await Start(setup, channel, Small with { FrameSymbols = 2048 }).RunAsync(7);

        Assert.True(AwgnQuadrature.Mi(result, 15) > AwgnQuadrature.Mi(rival, 15) - 0.003);
    }

    [Fact]
    public void What_cannot_be_honoured_is_refused()
    {
        TrainingSetup setup = Setup(Trainings.Awgn(SnrDb), joint: false);
        TrainingSetup geometric = setup with { Shaping = ShapingKind.Geometric };
        Constellation lopsided = Shaped.WithProbabilities([.. Enumerable.Range(1, 16).Select(k => (double)k)]);
        void Refused(string words, Func<object> create) =>
            Assert.Contains(words, Assert.Throws<BadInputException>(create).Message);
        object Create(TrainingSetup basis, Constraints constraints) =>
            CkfTrainers.Create(basis with { Constraints = constraints }, new());

        Refused("at most 4", () => Create(setup, new() { EntropyBits = 4.5 }));
        Refused("below 2.000", () => Create(setup, new() { EntropyBits = 1.5 }));
        Refused("joint shaping", () => Create(setup, new() { EntropyBits = 3.5, MaxPaprDb = 3 }));
        Refused("probabilities do not", () => Create(geometric with { Start = lopsided }, new() { Symmetry = 4 }));
        Refused("guided", () => CkfTrainers.Create(setup, new() { Guided = false }));
        Refused("probabilities", () => new SpsaTrainer(setup, new()));
        Refused("probabilities", () => new JointTrainer(geometric with { Start = Shaped }, new()));
    }

    private static TrainingSetup Setup(IChannel channel, bool joint) =>
        new(channel.Capabilities with { CanRepeatNoise = false }, 16, 1)
        {
            Shaping = joint ? ShapingKind.Joint : ShapingKind.Probabilistic,
        };

    private static Session Start(TrainingSetup setup, IChannel channel, CkfSettings settings) =>
        new(CkfTrainers.Create(setup, settings), channel);

    private static IEnumerable<Constellation> Ladder() =>
        Enumerable.Range(0, 9).Select(step => MaxwellBoltzmann.Shape(Qam.Create(16), 0.15 * step));

    private static bool IsQam(Constellation points) =>
        points
            .WithProbabilities(null)
            .ToPoints()
            .Zip(Qam.Create(16).ToPoints())
            .All(pair => (pair.First - pair.Second).Magnitude < 1e-9);

    private sealed class SnrFollowsShape(Func<Constellation, double> snrDb)
        : SimulatedChannel<AwgnSettings>("test", new())
    {
        protected override ReceivedFrame Propagate(
            AwgnSettings settings,
            ChannelQuery query,
            Frame frame,
            ulong noiseSeed
        )
        {
            (float[] i, float[] q) = frame.Modulate();
            AddNoise(noiseSeed, snrDb(frame.Constellation), i, q);
            return new ReceivedFrame(i, q);
        }
    }
}

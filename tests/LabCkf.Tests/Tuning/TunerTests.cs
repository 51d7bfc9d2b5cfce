using LabCkf.Channels;
using LabCkf.Numerics;
using MathNet.Numerics.Distributions;

namespace LabCkf.Tests;

public class TunerTests
{
    private static readonly TunedSetting[] Bounds =
    [
        new()
        {
            Key = "a",
            Min = -4,
            Max = 4,
        },
        new()
        {
            Key = "b",
            Min = 100,
            Max = 300,
            Probe = 6,
        },
    ];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public async Task From_any_start_it_finds_a_known_peak_of_two_coupled_settings_and_no_probe_leaves_the_bounds(
        ulong seed
    )
    {
        var random = new SeededRandom(seed);
        double Within(TunedSetting bound, double share) =>
            double.Lerp(bound.Min, bound.Max, 0.5 + (share * (random.NextDouble() - 0.5)));
        (double bestA, double bestB) = (Within(Bounds[0], 0.6), Within(Bounds[1], 0.6));
        var link = new PeakedLink(Within(Bounds[0], 1.2), Within(Bounds[1], 1.2), bestA, bestB);

        await link.TrainAsync(60, seed);

        Assert.InRange(link.Dials.Current.Settings["a"], bestA - 0.1, bestA + 0.1);
        Assert.InRange(link.Dials.Current.Settings["b"], bestB - 3, bestB + 3);
        Assert.All(link.Used, values =>
            Assert.All(Bounds, bound => Assert.InRange(values.Settings[bound.Key], bound.Min, bound.Max))
        );
    }

    [Fact]
    public async Task A_peak_beyond_a_bound_leaves_the_setting_on_that_bound()
    {
        var link = new PeakedLink(0, 200, bestA: 6, bestB: 200);

        await link.TrainAsync(60, 1);

        Assert.Equal(4, link.Dials.Current.Settings["a"]);
        Assert.Equal(4, link.Used.Max(values => values.Settings["a"]));
    }

    [Fact]
    public async Task A_failure_in_any_query_loses_nothing_and_a_saved_state_carries_on_to_the_same_end()
    {
        const int Iterations = 18;
        var unbroken = new PeakedLink(0, 200, 1, 150);
        await unbroken.TrainAsync(Iterations, 1);

        var link = new PeakedLink(0, 200, 1, 150);
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            // Fail each of the iteration's queries in turn, and go on each time from what was saved after the failure.
            for (
                int passing = 0;
                await Record.ExceptionAsync(() => link.StepAsync(iteration, Iterations, passing))
                    is ChannelFailedException;
                passing++
            )
            {
                link = link.Reloaded();
            }
        }

        Assert.Equal(unbroken.Trainer.State.Position, link.Trainer.State.Position);
        Assert.Equal(
            unbroken.Trainer.Constellation.Coordinates.ToArray(),
            link.Trainer.Constellation.Coordinates.ToArray()
        );
        Assert.True(link.Trainer.State.Rounds > 3);
    }

    [Fact]
    public void On_a_gaussian_signal_the_curves_terms_are_orthonormal_and_apart_from_the_signal()
    {
        static double Term(int term, double x) =>
            term < 0
                ? x
                : Predistortion
                    .From([.. Enumerable.Range(0, 3).Select(k => k == term ? 1.0 : 0)], [])
                    .Curve.Select((weight, k) => weight * Math.Pow(x, (2 * k) + 1))
                    .Sum() - x;

        for (int first = -1; first < 3; first++)
        {
            for (int second = -1; second <= first; second++)
            {
                double mean = MathNet.Numerics.Integrate.GaussLegendre(
                    x => Term(first, x) * Term(second, x) * Normal.PDF(0, 1, x),
                    -12,
                    12,
                    128
                );
                Assert.Equal(first == second ? 1 : 0, mean, 1e-4);
            }
        }
    }

    /// <summary>AWGN whose SNR peaks at known values of two settings.</summary>
    private sealed class PeakedLink(double startA, double startB, double bestA, double bestB) : IChannel
    {
        private TunedModel _model;
        private int _passing = int.MaxValue;

        public Dials Dials { get; } =
            new(new TunedValues(new Dictionary<string, double> { ["a"] = startA, ["b"] = startB }));

        public List<TunedValues> Used { get; } = [];

        public TunedTrainer Trainer
        {
            get => field ??= Create(1);
            private set;
        }

        public ChannelCapabilities Capabilities => _model.Capabilities with { MaxBatchSymbols = 4096 };

        public ChannelUsage Usage => _model.Usage;

        public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
        {
            Used.Add(Dials.For(query.Frames));
            return _passing-- == 0 ? throw new ChannelFailedException("Cut.") : _model.SendAsync(query, cancellation);
        }

        public async Task TrainAsync(int planned, ulong seed)
        {
            Trainer = Create(seed);
            for (int iteration = 0; iteration < planned; iteration++)
            {
                await Trainer.StepAsync(iteration, planned, default);
            }
        }

        public Task<IterationResult> StepAsync(int iteration, int planned, int passingQueries)
        {
            _passing = passingQueries;
            return Trainer.StepAsync(iteration, planned, default);
        }

        public PeakedLink Reloaded()
        {
            using var stream = new MemoryStream();
            Trainer.Save(new BinaryWriter(stream));
            stream.Position = 0;
            var fresh = new PeakedLink(startA, startB, bestA, bestB);
            fresh.Trainer.Load(new BinaryReader(stream));
            return fresh;
        }

        private TunedTrainer Create(ulong seed)
        {
            _model = TunedModel.Create(Dials, values =>
            {
                (double a, double b) = (values.Settings["a"] - bestA, (values.Settings["b"] - bestB) / 25);
                return new AwgnChannel(new AwgnSettings { SnrDb = 8 - (0.1 * ((a * a) + (a * b) + (b * b))) });
            });
            var tuner = new Tuner(
                this,
                new TuningSpace(Bounds, null, Dials.Current),
                new ProbeScorer(new SymbolLoss(), ReceiverKind.Gaussian, null)
            );
            var points = new CkfTrainer(
                new TrainingSetup(this, 8, seed),
                new CkfSettings { FrameSymbols = 256, ProbePairs = 3 }
            );
            return new TunedTrainer(points, tuner, Dials, new TuningPace(10, 2, 100), seed);
        }
    }
}

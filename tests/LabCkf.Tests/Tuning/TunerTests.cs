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
            Key = "peak.a",
            Min = -4,
            Max = 4,
        },
        new()
        {
            Key = "peak.b",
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

        Assert.InRange(link.Trainer.OperatingPoint.Settings["peak.a"], bestA - 0.1, bestA + 0.1);
        Assert.InRange(link.Trainer.OperatingPoint.Settings["peak.b"], bestB - 3, bestB + 3);
        Assert.All(link.Used, values =>
            Assert.All(Bounds, bound => Assert.InRange(values.Settings[bound.Key], bound.Min, bound.Max))
        );
    }

    [Fact]
    public async Task A_peak_beyond_a_bound_leaves_the_setting_on_that_bound()
    {
        var link = new PeakedLink(0, 200, bestA: 6, bestB: 200);

        await link.TrainAsync(60, 1);

        Assert.Equal(4, link.Trainer.OperatingPoint.Settings["peak.a"]);
        Assert.Equal(4, link.Used.Max(values => values.Settings["peak.a"]));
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

    private sealed record PeakSettings([property: Setting("a", "")] double A, [property: Setting("b", "")] double B);

    /// <summary>AWGN whose SNR peaks at known values of two settings.</summary>
    private sealed class Peaked(PeakSettings own, double bestA, double bestB)
        : SimulatedChannel<PeakSettings>("peak", own)
    {
        protected override ReceivedFrame Propagate(
            PeakSettings settings,
            ChannelQuery query,
            Frame frame,
            ulong noiseSeed
        )
        {
            (double a, double b) = (settings.A - bestA, (settings.B - bestB) / 25);
            (float[] i, float[] q) = frame.Modulate();
            AddNoise(noiseSeed, 8 - (0.1 * ((a * a) + (a * b) + (b * b))), i, q);
            return new ReceivedFrame(i, q);
        }
    }

    /// <summary>That model with its trainer, failing on demand.</summary>
    private sealed class PeakedLink(double startA, double startB, double bestA, double bestB) : IChannel
    {
        private readonly Peaked _model = new(new PeakSettings(startA, startB), bestA, bestB);
        private int _passing = int.MaxValue;

        public List<OperatingPoint> Used { get; } = [];

        public TunedTrainer Trainer
        {
            get => field ??= Create(1);
            private set;
        }

        public ChannelCapabilities Capabilities => _model.Capabilities with { MaxBatchSymbols = 4096 };

        public ChannelUsage Usage => _model.Usage;

        public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
        {
            Used.Add(query.OperatingPoint);
            return _passing-- == 0 ? throw new ChannelFailedException("Cut.") : _model.SendAsync(query, cancellation);
        }

        public async Task TrainAsync(int planned, ulong seed)
        {
            Trainer = Create(seed);
            for (int iteration = 0; iteration < planned; iteration++)
            {
                await Trainer.StepAsync(this, iteration, planned, default);
            }
        }

        public Task<IterationResult> StepAsync(int iteration, int planned, int passingQueries)
        {
            _passing = passingQueries;
            return Trainer.StepAsync(this, iteration, planned, default);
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
            var start = new OperatingPoint(new Dictionary<string, double> { ["peak.a"] = startA, ["peak.b"] = startB });
            var tuner = new Tuner(
                Capabilities,
                new TuningSpace(Bounds, null, start),
                new ProbeScorer(new SymbolLoss(), ReceiverKind.Gaussian, null)
            );
            var points = new CkfTrainer(
                new TrainingSetup(Capabilities, 8, seed),
                new CkfSettings { FrameSymbols = 256, ProbePairs = 3 }
            );
            return new TunedTrainer(points, tuner, new TuningPace(10, 2, 100), seed);
        }
    }
}

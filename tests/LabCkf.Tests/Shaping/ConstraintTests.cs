using CsCheck;
using LabCkf.Channels;

namespace LabCkf.Tests;

public class ConstraintTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public async Task Symmetry_cuts_an_iteration_by_its_factor_and_holds_exactly(int fold)
    {
        AwgnChannel free = Trainings.Awgn(15),
            symmetric = Trainings.Awgn(15);

        await Trainings.Create(free, 64).RunAsync(2);
        Constellation trained = await Trainings
            .Create(symmetric, 64, constraints: new() { Symmetry = fold })
            .RunAsync(2);

        Assert.Equal(free.Usage.Symbols, fold * symmetric.Usage.Symbols);
        Assert.True(trained.HasSymmetry(fold, 1e-12));
        Assert.False(trained.HasSymmetry(2 * fold, 1e-3));
    }

    [Fact]
    public void Every_order_that_can_be_symmetric_has_a_start_of_distinct_points() =>
        Gen.Select(Gen.Int[2, 64], SeededSampling.OneOf(2, 4))
            .SampleSeeded(30, (sector, fold) =>
            {
                Constellation start = SymmetricPoints.SymmetricQam(sector * fold, fold);

                Assert.True(start.HasSymmetry(fold, 1e-12));
                Assert.Equal(sector * fold, Enumerable.Range(0, start.Order).DistinctBy(point => start[point]).Count());
            });

    [Fact]
    public void The_peak_limit_holds_for_any_parameters_and_moves_nothing_that_keeps_it() =>
        Gen.Select(Gen.Int[4, 64], SeededSampling.Between(0, 8), Gen.ULong)
            .SampleSeeded(100, (order, limitDb, seed) =>
            {
                Constellation wild = NoisyPoints.Draw(order, 1, 0, seed).Constellation;

                Constellation limited = new PeakLimited(new FreePoints(wild), limitDb).Build(wild.Coordinates);

                Assert.Equal(Math.Min(limitDb, wild.PaprDb), limited.PaprDb, 1e-9);
                Assert.All(Enumerable.Range(0, order), point =>
                    Assert.Equal(wild[point].Phase, limited[point].Phase, 1e-9)
                );
            });

    [Fact]
    public async Task Every_probe_keeps_the_constraints_and_training_beats_clipped_qam()
    {
        var constraints = new Constraints { Symmetry = 2, MaxPaprDb = 1.5 };
        var channel = new Witness();
        Session trainer = Trainings.Create(channel, 16, constraints: constraints);
        double clippedQam = AwgnQuadrature.Mi(trainer.Constellation, 12);

        Constellation trained = await trainer.RunAsync(40);

        Assert.All(channel.Sent.Append(trained), points =>
            Assert.True(points.PaprDb < 1.5 + 1e-9 && points.HasSymmetry(2, 1e-12))
        );
        Assert.True(AwgnQuadrature.Mi(trained, 12) > clippedQam + 0.02);
    }

    [Fact]
    public async Task Through_phase_search_a_symmetric_design_beats_pilot_aided_qam()
    {
        var link = new BpsChannel(new BpsSettings { SnrDb = 17, WindowSymbols = 40 });

        Constellation trained = await Trainings
            .Create(link, 64, gmi: true, new Constraints { Symmetry = 4 })
            .RunAsync(40);

        Assert.True(
            (await link.ScoreAsync(trained)).PilotAided.Gmi.Mean
                > (await link.ScoreAsync(Qam.Create(64))).PilotAided.Gmi.Mean + 0.1
        );
    }

    /// <summary>AWGN at 12 dB that keeps the constellations sent.</summary>
    private sealed class Witness() : SimulatedChannel<AwgnSettings>("test", new())
    {
        public System.Collections.Concurrent.ConcurrentBag<Constellation> Sent { get; } = [];

        protected override ReceivedFrame Propagate(
            AwgnSettings settings,
            ChannelQuery query,
            Frame frame,
            ulong noiseSeed
        )
        {
            Sent.Add(frame.Constellation);
            (float[] i, float[] q) = frame.Modulate();
            AddNoise(noiseSeed, 12, i, q);
            return new ReceivedFrame(i, q);
        }
    }
}

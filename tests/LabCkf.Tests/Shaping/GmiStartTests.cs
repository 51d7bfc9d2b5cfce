using System.Numerics;
using LabCkf.Channels;

namespace LabCkf.Tests;

public class GmiStartTests
{
    [Fact]
    public void The_mirrored_loss_is_that_of_the_whole_constellation()
    {
        double[] quadrant = [0.2, 0.3, 0.9, 0.25, 0.35, 1.1, 1.2, 0.8];
        Constellation.ScaleToUnitPower(quadrant);

        double lossBits = MirroredGmi.Fine.LossAndGradient(quadrant, 0.1).LossBits;

        Assert.Equal(AwgnQuadrature.Gmi(MirroredGmi.Unfold(quadrant), 10), 4 - lossBits, 2e-4);
    }

    [Fact]
    public async Task At_13_dB_32_points_come_within_0_005_of_the_best_published_4_106()
    {
        Constellation trained = await Trainings.Create(Trainings.Awgn(13), 32, gmi: true).RunAsync(30);

        Assert.InRange(AwgnQuadrature.Gmi(trained, 13), 4.101, 4.12);
    }

    [Theory]
    [InlineData(16, 6, 1, true)]
    [InlineData(16, 14, 1, false)]
    [InlineData(16, 14, 2, false)] // Slips of a quarter turn are as large along a point as across it.
    [InlineData(4, 0, 1, false)]
    [InlineData(32, 6, 4, true)]
    [InlineData(128, 10, 1, false)]
    public async Task Behind_a_phase_search_the_grid_gives_way_to_rings_only_on_a_noisy_link(
        int order,
        double snrDb,
        int symmetry,
        bool usesRings
    )
    {
        var channel = new BpsChannel(new BpsSettings { SnrDb = snrDb });
        Session trainer = Trainings.Create(channel, order, gmi: true, new Constraints { Symmetry = symmetry });

        IterationResult first = await trainer.StepAsync(0, 10, default);

        Assert.Equal(usesRings && symmetry == 1, first.Note is not null);
        Constellation start = usesRings ? GrayLayouts.Rings(order) : GrayLayouts.Grid(order);

        // The first point is a corner of the grid, or on the innermost ring in the opposite quadrant.
        Assert.InRange((start[0] - trainer.Constellation[0]).Magnitude, 0, 0.5);
    }

    [Fact]
    public async Task A_design_that_the_phase_search_cannot_lock_to_is_given_up()
    {
        Session trainer = Trainings.Create(Trainings.Awgn(14), 16, gmi: true);
        await trainer.StepAsync(0, 10, default);

        // The design's half turn leaves a blind search two answers.
        Session behindSearch = trainer with { Channel = new BpsChannel(new BpsSettings { SnrDb = 14 }) };
        IterationResult second = await behindSearch.StepAsync(1, 10, default);

        Assert.EndsWith("from the grid.", second.Note, StringComparison.Ordinal);
        Assert.Equal(GrayLayouts.Grid(16).Labels, trainer.Constellation.Labels);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task A_run_from_a_design_resumes_exactly(int symmetry)
    {
        Session Create() => Trainings.Create(Trainings.Awgn(9), 16, gmi: true, new Constraints { Symmetry = symmetry });
        (Session whole, Session resumed) = (Create(), Create());
        Assert.Contains("designed", (await whole.StepAsync(0, 10, default)).Note, StringComparison.Ordinal);

        Copy(whole.Save, resumed);

        await AssertSameStepAsync(whole, resumed);
    }

    [Theory]
    [InlineData(16, false)]
    [InlineData(16, true)]
    [InlineData(128, null)]
    public async Task A_state_with_the_flag_for_rings_or_with_none_goes_on_as_it_began(int order, bool? rings)
    {
        AwgnChannel channel = Trainings.Awgn(9);
        var setup = new TrainingSetup(channel.Capabilities, order, 1)
        {
            Loss = new BitLoss(),
            Model = new FreePoints(rings == true ? GrayLayouts.Rings(order) : GrayLayouts.Grid(order)),
        };
        var begun = new Session(new CkfTrainer(setup, new CkfSettings()), channel);
        await begun.StepAsync(0, 10, default);
        Session resumed = Trainings.Create(channel, order, gmi: true);

        Copy(
            writer =>
            {
                if (rings is { } flag)
                {
                    writer.Write(flag);
                }

                begun.Save(writer);
            },
            resumed
        );

        await AssertSameStepAsync(begun, resumed);
    }

    private static void Copy(Action<BinaryWriter> save, Session target)
    {
        using var state = new MemoryStream();
        save(new BinaryWriter(state));
        state.Position = 0;
        target.Load(new BinaryReader(state));
        Assert.Equal(state.Length, state.Position);
    }

    private static async Task AssertSameStepAsync(Session expected, Session actual)
    {
        Assert.Equal(await expected.StepAsync(1, 10, default), await actual.StepAsync(1, 10, default));
        Assert.Equal<Complex>(expected.Constellation.ToPoints(), actual.Constellation.ToPoints());
        Assert.Equal(expected.Constellation.Labels, actual.Constellation.Labels);
    }
}

using System.Numerics;
using LabCkf.Channels;
using LabCkf.Dsp;

namespace LabCkf.Tests;

public class RivalTests
{
    [Theory]
    [InlineData(32, 1.17)]
    [InlineData(128, 1.16)]
    [InlineData(512, 1.1)]
    public void Labelled_cross_QAM_is_the_cross_and_its_neighbours_differ_by_little_more_than_a_bit(
        int order,
        double most
    )
    {
        Constellation cross = CrossQam.Labelled(order);
        Complex[] points = cross.ToPoints();
        double step = points.Skip(1).Min(point => (point - points[0]).Magnitude);
        IEnumerable<int> differences =
            from a in Enumerable.Range(0, order)
            from b in Enumerable.Range(0, a)
            where (points[a] - points[b]).Magnitude < 1.01 * step
            select BitOperations.PopCount((uint)(cross.Labels[a] ^ cross.Labels[b]));

        Assert.All(Qam.Create(order).ToPoints(), point =>
            Assert.Contains(points, other => (other - point).Magnitude < 1e-9)
        );
        Assert.InRange(differences.Average(), 1, most);
    }

    [Theory]
    [InlineData(16, 3)]
    [InlineData(16, 9)]
    [InlineData(16, 15)]
    [InlineData(4, 3)]
    public async Task On_AWGN_the_exponent_found_is_as_good_as_the_best_by_quadrature(int order, double snrDb)
    {
        double Gmi(double exponent) => AwgnQuadrature.Gmi(MaxwellBoltzmann.Shape(Qam.Create(order), exponent), snrDb);

        Rival rival = await ChooseAsync(Trainings.Awgn(snrDb), BlindPhaseSearch.Kind, order);

        double best = new[] { 0, 0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.3, 1.6, 2, 3, 5 }.Max(Gmi);
        Assert.InRange(Gmi(rival.Exponent), best - 0.004, best + 0.004);
    }

    // An independent model gives 5.08 slip-free at an exponent of 1.6 to 1.9, and 4.88 at the 0.6 that suits AWGN.
    [Fact]
    public async Task Behind_the_phase_search_it_is_tuned_through_the_link_itself()
    {
        var link = new BpsChannel(new BpsSettings());

        Rival rival = await ChooseAsync(link, BlindPhaseSearch.Kind, 64);

        Score score = await Evaluator.ScoreAsync(link, rival.Sent, new() { Runs = 6 }, 1, null, default);
        Assert.InRange(rival.Exponent, 1.3, 2.3);
        Assert.InRange(score.Realisable.Gmi.Mean, 5.03, 5.09);
    }

    [Theory]
    [InlineData(1e5, 256, 1024)]
    [InlineData(1e7, 8, 64)]
    public async Task Pilots_come_closer_as_the_lasers_get_worse(double linewidthHz, int least, int most)
    {
        var link = new BpsChannel(new() { SnrDb = 12, LinewidthHz = linewidthHz }, PilotRecovery.Kind);

        Rival rival = await ChooseAsync(link, PilotRecovery.Kind, 16);

        Assert.InRange(rival.Sent.OperatingPoint.Find(RecoverySettings.PilotSpacingKey).Value, least, most);
    }

    [Fact]
    public async Task Pilots_that_were_too_sparse_at_the_start_do_not_cost_the_rival_its_shaping()
    {
        var link = new BpsChannel(new() { SnrDb = 10, LinewidthHz = 1e6 }, PilotRecovery.Kind);
        OperatingPoint sparse = OperatingPoint.None.With(RecoverySettings.PilotSpacingKey, 4096);

        Rival rival = await ChooseAsync(link, PilotRecovery.Kind, 16, start: sparse);

        // On AWGN the best is between 0.8 and 0.9.
        Assert.InRange(rival.Exponent, 0.7, 1.1);
    }

    [Fact]
    public async Task A_fixed_entropy_fixes_the_exponent()
    {
        Rival rival = await ChooseAsync(Trainings.Awgn(10), BlindPhaseSearch.Kind, 64, entropyBits: 5);

        Assert.Equal(5, rival.Sent.Constellation.EntropyBits, 1e-6);
    }

    [Fact]
    public void An_entropy_can_be_reached_with_a_point_at_the_origin()
    {
        Constellation qam = Qam.Create(9);

        Assert.Equal(2.5, MaxwellBoltzmann.Shape(qam, MaxwellBoltzmann.ExponentFor(qam, 2.5)).EntropyBits, 1e-6);
    }

    private static Task<Rival> ChooseAsync(
        IChannel link,
        RecoveryKind recovery,
        int order,
        double? entropyBits = null,
        OperatingPoint start = null
    )
    {
        var trials = new LinkTrials(link.Capabilities, isBitwise: true, new TestSettings(), seed: 1);
        var search = new RivalSearch(
            trials,
            PilotSpacingSearch.On(link.Capabilities, trials, recovery),
            order,
            new Constraints { EntropyBits = entropyBits }
        );
        Step<Rival> step = search.Begin(start ?? OperatingPoint.None).Then(search.Refine);
        return link.RunAsync(step, default);
    }
}

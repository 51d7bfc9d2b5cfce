using LabCkf.Channels;
using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Tests;

public class PilotRecoveryTests
{
    private static readonly Constellation Shaped = MaxwellBoltzmann.Shape(Qam.Create(64), 0.6);

    // From a two-stage receiver that shares no code with ours, and that is told the noise and the linewidth.
    [Theory]
    [InlineData(0, 5.098)]
    [InlineData(0.6, 5.266)]
    public async Task On_the_default_link_it_matches_an_independent_receiver(double exponent, double gmi)
    {
        Constellation points = MaxwellBoltzmann.Shape(Qam.Create(64), exponent);

        Score score = await Link(new() { PilotSpacing = 128 }).ScoreAsync(points, runs: 10);

        Assert.InRange(score.Gmi.Mean, gmi - 0.015, AwgnQuadrature.Gmi(points, 17) * 127 / 128);
        Assert.Null(score.SlipFree);
    }

    [Theory]
    [InlineData(2, 101)]
    [InlineData(5, 100)]
    [InlineData(64, 63)]
    [InlineData(1000, 300)]
    public async Task On_a_clean_link_only_the_pilots_cost_anything(int spacing, int symbols)
    {
        BpsChannel link = Link(
            new()
            {
                SnrDb = 60,
                LinewidthHz = 0,
                PilotSpacing = spacing,
            }
        );

        Score score = await link.ScoreAsync(Qam.Create(16), 1, Math.Max(100, symbols));

        Assert.Equal(4 * (1 - (1.0 / spacing)), score.Mi.Mean, 1e-3);
    }

    [Theory]
    [InlineData(5, 1e5, 0.06)]
    [InlineData(17, 2e6, 0.2)]
    public async Task It_finds_the_noise_and_the_linewidth_by_itself(double snrDb, double linewidthHz, double mostLoss)
    {
        BpsChannel link = Link(
            new()
            {
                SnrDb = snrDb,
                LinewidthHz = linewidthHz,
                PilotSpacing = 32,
            }
        );

        Score score = await link.ScoreAsync(Qam.Create(16), 2);

        Assert.InRange((AwgnQuadrature.Mi(Qam.Create(16), snrDb) * 31 / 32) - score.Mi.Mean, -0.02, mostLoss);
    }

    [Fact]
    public void It_reads_none_of_the_symbols_that_were_sent()
    {
        ICarrierRecovery recovery = new PilotRecovery(new RecoverySettings());
        var frame = new Frame(Shaped, SymbolSequences.Independent(Shaped, 3000, 1));
        ReceivedFrame line = Trainings.Awgn(15).Forward(recovery.OnLine(frame), 2);

        ReceivedFrame blind = recovery.Recover(frame with { Symbols = new ushort[3000] }, line, isTest: true);

        Assert.Equal(recovery.Recover(frame, line, isTest: true).I, blind.I);
    }

    [Fact]
    public void Soft_decisions_agree_with_their_reference()
    {
        ReceivedFrame got = Trainings
            .Awgn(12)
            .Forward(new Frame(Shaped, SymbolSequences.Independent(Shaped, 77, 1)), 2);
        float[][] means = [new float[77], new float[77], new float[77], new float[77]];

        double energy = SoftDecisions.Means(Shaped.Points, got.Samples, 0.06, means[0], means[1]);

        Assert.Equal(SoftDecisions.MeansReference(Shaped.Points, got.Samples, 0.06, means[2], means[3]), energy, 1e-3);
        Assert.All(means[0].Concat(means[1]).Zip(means[2].Concat(means[3])), pair =>
            Assert.Equal(pair.Second, pair.First, 1e-4)
        );
    }

    private static BpsChannel Link(BpsSettings settings) => new(settings, PilotRecovery.Kind);
}

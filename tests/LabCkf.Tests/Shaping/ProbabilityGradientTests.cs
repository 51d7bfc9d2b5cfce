using LabCkf.Numerics;

namespace LabCkf.Tests;

public class ProbabilityGradientTests
{
    private const double SnrDb = 9;

    // Far from the best probabilities, and with no symmetry that could hide a wrong index.
    private static readonly Constellation Lopsided = Qam.Create(16)
        .WithProbabilities([.. Enumerable.Range(0, 16).Select(point => 2.0 + ((point * 7) % 5))]);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_gradient_from_frames_matches_finite_differences_of_the_rate_by_quadrature(bool gmi)
    {
        const double Change = 0.05;
        var channel = Trainings.Awgn(SnrDb);
        IDifferentiableLoss loss = gmi ? new BitLoss() : new SymbolLoss();
        var setup = new TrainingSetup(channel.Capabilities, 16, 1) { Shaping = ShapingKind.Probabilistic };
        var family = new ShapingFamily(setup, Lopsided, fold: 1);
        var ascent = new ProbabilityAscent(setup, family, loss, frameSymbols: 4096);
        double[] gradient = new double[16];
        const int Iterations = 24;
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            Frame[] sent = ascent.Probes(iteration, pairs: 8, Lopsided, family.Build);
            var received = await channel.SendAllAsync(new ChannelQuery(sent, (ulong)iteration), default);
            double[] one = new ProbabilityGradient(Lopsided, loss, sent, received).Gradient(family.RimPower);
            gradient = [.. gradient.Zip(one, (sum, part) => sum + (part / Iterations))];
        }

        double RateWith(int point, double by)
        {
            double[] changed = [.. Lopsided.Probabilities];
            changed[point] *= Math.Exp(by);
            Constellation points = Lopsided.WithProbabilities(changed);
            return gmi ? AwgnQuadrature.Gmi(points, SnrDb) : AwgnQuadrature.Mi(points, SnrDb);
        }

        double[] exact = Lopsided.Each(point =>
            (RateWith(point, Change) - RateWith(point, -Change)) / (2 * Change * Lopsided.ProbabilityOf(point))
        );
        Assert.True(exact.Max() - exact.Min() > 1);
        Assert.All(Enumerable.Range(0, 16), point => Assert.Equal(exact[point], gradient[point], 0.06));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_gradient_through_the_prior_matches_finite_differences_for_a_mismatched_receiver(bool gmi)
    {
        const double Variance = 0.3;
        const float Change = 0.01f;
        var frame = new Frame(Lopsided, SymbolSequences.Balanced(Lopsided, 500, 1));
        ReceivedFrame received = Trainings.Awgn(SnrDb).Forward(frame, 2);
        double[] derivative = new double[16];
        IDifferentiableLoss loss = gmi ? new BitLoss() : new SymbolLoss();
        loss.AddPriorGradient(Lopsided, frame.Symbols.Span, received.Samples, Variance, derivative);

        double LossWith(int point, float by)
        {
            float[] surprisal = Lopsided.Points.SurprisalNats.ToArray();
            surprisal[point] -= by;
            var alphabet = new PointSet(Lopsided.I, Lopsided.Q) { SurprisalNats = surprisal };
            return gmi
                ? Likelihood.BitLossBitsReference(
                    alphabet,
                    [.. Lopsided.Labels],
                    frame.Symbols.Span,
                    received.Samples,
                    Variance
                )
                : Likelihood.SymbolLossBitsReference(alphabet, frame.Symbols.Span, received.Samples, Variance);
        }

        Assert.True(derivative.Max() > 3);
        Assert.All(Enumerable.Range(0, 16), point =>
            Assert.Equal((LossWith(point, Change) - LossWith(point, -Change)) / (2 * Change), derivative[point], 0.01)
        );
    }

    [Fact]
    public void The_gradient_of_false_locks_matches_finite_differences_under_probabilities()
    {
        const double Variance = 0.05;
        const double Window = 12;
        const double Change = 2e-3;
        var random = new SeededRandom(4);
        double[] jittered = [.. Lopsided.Coordinates.ToArray().Select(value => value + (0.1 * random.NextGaussian()))];
        Constellation points = MaxwellBoltzmann.Shape(new Constellation(jittered), 1.2);
        double[] derivative = new RotationAmbiguity(points, Variance).Gradient(Window);
        points.HoldPower(derivative);
        double length = Math.Sqrt(derivative.Sum(part => part * part));

        double EnergyAt(double by)
        {
            double[] moved =
            [
                .. points.Coordinates.ToArray().Zip(derivative, (value, part) => value + (by * part / length)),
            ];
            return new RotationAmbiguity(new Constellation(moved, null, points.Probabilities), Variance).ErrorEnergy(
                Window
            );
        }

        Assert.Equal(1, (EnergyAt(Change) - EnergyAt(-Change)) / (2 * Change * length), 0.05);
    }
}

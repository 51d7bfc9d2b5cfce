using LabCkf.Numerics;

namespace LabCkf.Tests;

public class ProbabilityTests
{
    private static readonly Constellation Shaped = MaxwellBoltzmann.Shape(Qam.Create(64), 1.3);

    [Fact]
    public void Power_is_one_under_the_probabilities_and_equal_ones_are_none()
    {
        double power = Enumerable.Range(0, 64).Sum(k => Shaped.Probabilities[k] * Math.Pow(Shaped[k].Magnitude, 2));

        Assert.Equal(1, power, 1e-12);
        Assert.Null(Qam.Create(4).WithProbabilities([3, 3, 3, 3]).Probabilities);
        Assert.Equal(1.75, Qam.Create(4).WithProbabilities([4, 2, 1, 1]).EntropyBits, 1e-12);
        Assert.Throws<BadInputException>(() => Qam.Create(4).WithProbabilities([1, 1, 1, double.NaN]));
    }

    [Fact]
    public void An_exponent_is_found_for_an_entropy() =>
        Assert.Equal(1.3, MaxwellBoltzmann.ExponentFor(Qam.Create(64), Shaped.EntropyBits), 1e-6);

    [Fact]
    public void Frames_have_the_right_composition_and_a_point_of_no_probability_is_never_sent()
    {
        Constellation points = Qam.Create(8).WithProbabilities([0, 5, 0, 3, 1, 0.5, 0.5, 0]);
        ushort[] balanced = SymbolSequences.Balanced(points, 1001, 3);
        ushort[] drawn = SymbolSequences.Independent(points, 100_000, 3);

        Assert.All(Enumerable.Range(0, 8), point =>
        {
            double p = points.ProbabilityOf(point);
            Assert.Equal(1001 * p, balanced.Count(symbol => symbol == point), Math.Ceiling(p));
            Assert.Equal(1e5 * p, drawn.Count(symbol => symbol == point), 5 * Math.Sqrt(1e5 * p));
        });
    }

    // The GMI at 15 dB is from a model that shares no code with ours.
    [Fact]
    public async Task A_test_of_shaped_QAM_agrees_with_quadrature_and_with_an_independent_model()
    {
        Score score = await Trainings.Awgn(15).ScoreAsync(Shaped, runs: 8);

        Assert.Equal(4.8926, AwgnQuadrature.Gmi(Shaped, 15), 0.0005);
        Assert.Equal(AwgnQuadrature.Gmi(Shaped, 15), score.Gmi.Mean, 0.012);
        Assert.Equal(AwgnQuadrature.Mi(Shaped, 15), score.Mi.Mean, 0.012);
    }

    [Fact]
    public void The_kernels_use_the_prior_as_their_references_do()
    {
        var frame = new Frame(Shaped, SymbolSequences.Independent(Shaped, 333, 1));
        ReceivedFrame got = Trainings.Awgn(11).Forward(frame, 2);
        (ushort[] sent, int[] labels) = (frame.Symbols.ToArray(), [.. Shaped.Labels]);
        double symbolBits = Likelihood.SymbolLossBitsReference(Shaped.Points, sent, got.Samples, 0.08);
        double bitBits = Likelihood.BitLossBitsReference(Shaped.Points, labels, sent, got.Samples, 0.08);
        float[] each = new float[sent.Length];

        Assert.Equal(symbolBits, Likelihood.SymbolLossBits(Shaped.Points, sent, got.Samples, 0.08), 0.01);
        Assert.Equal(bitBits, Likelihood.BitLossBits(Shaped.Points, labels, sent, got.Samples, 0.08), 0.01);
        LikelihoodGradient.Add(Shaped.Points, sent, got.Samples, 0.08, each, new double[128]);
        Assert.Equal(symbolBits, each.Sum(), 0.01);
        LikelihoodGradient.AddBitwise(Shaped.Points, labels, sent, got.Samples, 0.08, each, new double[128]);
        Assert.Equal(bitBits, each.Sum(), 0.01);
        Assert.Equal(
            HardDecisions.BitErrorsReference(Shaped.Points, labels, sent, got.Samples, 0.08),
            HardDecisions.BitErrors(Shaped.Points, labels, sent, got.Samples, 0.08)
        );
    }

    [Theory]
    [InlineData(300)]
    [InlineData(512)]
    [InlineData(1024)]
    public async Task No_index_wraps_above_256_points(int order)
    {
        Constellation points = Qam.Create(order);
        ushort[] symbols = SymbolSequences.Balanced(points, 2 * order, 1);

        Assert.Equal(order, points.ToPoints().Distinct().Count());
        Assert.Equal(order, symbols.Distinct().Count());
        Assert.Equal(symbols, IndexBytes.Unpack(IndexBytes.Pack(symbols, order), order));
        Assert.Equal(Math.Log2(order), (await Trainings.Awgn(50).ScoreAsync(points, 1, 4000)).Mi.Mean, 1e-3);
    }
}

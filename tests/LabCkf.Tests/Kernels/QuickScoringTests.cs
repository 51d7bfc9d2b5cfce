using LabCkf.Numerics;

namespace LabCkf.Tests;

/// <summary>The kernels that use the structure of a receiver, against the plain definitions.</summary>
public class QuickScoringTests
{
    [Theory]
    [InlineData(64, 0, 0.02)]
    [InlineData(64, 1.7, 0.6)]
    [InlineData(16, 0.5, 0.1)]
    [InlineData(256, 2, 1e-4)]
    [InlineData(4, 0, 0.3)]
    public void Scoring_square_qam_by_axis_gives_the_same_losses_and_errors(int order, double exponent, double variance)
    {
        Constellation qam = MaxwellBoltzmann.Shape(Qam.Create(order), exponent);
        (ushort[] sent, ReceivedFrame got) = Receive(qam, 333, variance);
        got.I[7] = -3 * Math.Sign(got.I[7]);
        int[] labels = [.. qam.Labels!];
        double symbolBits = Likelihood.SymbolLossBitsReference(qam.Points, sent, got.Samples, variance);
        double bitBits = Likelihood.BitLossBitsReference(qam.Points, labels, sent, got.Samples, variance);
        long errors = HardDecisions.BitErrorsReference(qam.Points, labels, sent, got.Samples, variance);

        GridAlphabet grid = GridAlphabet.Of(qam.Points, labels)!;
        GaussianTotals[] widths =
        [
            grid.Score<LanesNative>(sent, got.Samples, variance),
            grid.Score<Lanes512>(sent, got.Samples, variance),
        ];

        Assert.All(widths, totals => Assert.Equal(symbolBits, totals.SymbolLossBits, 1e-5 * symbolBits));
        Assert.All(widths, totals => Assert.Equal(bitBits, totals.BitLossBits, 1e-5 * bitBits));
        Assert.All(widths, totals => Assert.Equal(errors, totals.BitErrors));
    }

    [Theory]
    [InlineData(1e-10)]
    [InlineData(1e-7)]
    [InlineData(2e-5)]
    [InlineData(1e4)]
    public void A_grid_with_close_levels_is_scored_rightly_at_any_noise(double variance)
    {
        Constellation qam = Qam.Create(16);
        double gap = Math.Min(0.1, Math.Sqrt(variance));
        double[] squeezed = [.. qam.Coordinates.ToArray().Select(x => (Math.Sign(x) * 0.7) + (2 * gap * x))];
        int[] labels = [.. qam.Labels!];
        var points = new Constellation(squeezed, labels);
        (ushort[] sent, ReceivedFrame got) = Receive(points, 2000, variance);
        var run = new TestRun([new(points, sent)], [got], decoder: null);
        double symbolBits = Likelihood.SymbolLossBitsReference(points.Points, sent, got.Samples, run.NoiseVariance);
        double bitBits = Likelihood.BitLossBitsReference(points.Points, labels, sent, got.Samples, run.NoiseVariance);

        Assert.Equal(4 - (symbolBits / sent.Length), run.Measure(StandardMetrics.Mi).Value, 1e-3);
        Assert.Equal(4 - (bitBits / sent.Length), run.Measure(StandardMetrics.Gmi).Value, 1e-3);
    }

    [Fact]
    public void An_alphabet_whose_axes_depend_on_each_other_is_no_grid()
    {
        Constellation qam = Qam.Create(16);
        int[] labels = [.. qam.Labels!];
        int[] swapped = [labels[5], .. labels[1..5], labels[0], .. labels[6..]];
        float[] moved = [.. qam.Q];
        moved[9] += 0.001f;
        float[] oneRare = [.. Enumerable.Range(0, 16).Select(point => -MathF.Log((point == 3 ? 1 : 2) / 31f))];
        Constellation cross = CrossQam.Labelled(32);

        Assert.NotNull(GridAlphabet.Of(qam.Points, labels));
        Assert.Null(GridAlphabet.Of(qam.Points, swapped));
        Assert.Null(GridAlphabet.Of(new PointSet(qam.I, moved), labels));
        Assert.Null(GridAlphabet.Of(qam.Points with { SurprisalNats = oneRare }, labels));
        Assert.Null(GridAlphabet.Of(cross.Points, [.. cross.Labels!]));
    }

    [Theory]
    [InlineData(64, 0, 0.02, 52_001)]
    [InlineData(37, 2, 0.3, 3001)]
    [InlineData(128, 1, 0.001, 3001)]
    public void Patches_give_the_gaussian_loss(int order, double exponent, double variance, int length)
    {
        Constellation points = MaxwellBoltzmann.Shape(NoisyPoints.Draw(order, 1, 0, 3).Constellation, exponent);
        (ushort[] sent, ReceivedFrame got) = Receive(points, length, variance);
        got.Q[11] += 5;
        double expected = Likelihood.SymbolLossBitsReference(points.Points, sent, got.Samples, variance);

        var logits = RampLogits.Gaussian(points.Points, variance);

        Assert.Equal(expected, logits.LossBits<LanesNative>(sent, got.Samples), 1e-5 * length);
        Assert.Equal(expected, logits.LossBits<Lanes512>(sent, got.Samples), 1e-5 * length);
    }

    [Fact]
    public void A_point_that_is_never_sent_takes_no_share_of_a_long_frame()
    {
        double[] shares = [0, .. Enumerable.Repeat(1.0 / 63, 63)];
        var points = new Constellation([.. Qam.Create(64).Coordinates], probabilities: shares);
        (ushort[] sent, ReceivedFrame got) = Receive(points, 9000, 0.03);

        double expected = Likelihood.SymbolLossBitsReference(points.Points, sent, got.Samples, 0.03);

        Assert.DoesNotContain((ushort)0, sent);
        Assert.Equal(expected, Likelihood.SymbolLossBits(points.Points, sent, got.Samples, 0.03), 0.05);
    }

    [Theory]
    [InlineData(64, 32, 0.02)]
    [InlineData(21, 7, 0.2)]
    [InlineData(70, 40, 0.002)]
    public void Patches_give_the_loss_of_a_network(int order, int hidden, double variance)
    {
        var shape = new NetworkShape(order, hidden);
        (Constellation points, ushort[] sent, ReceivedFrame got) = NoisyPoints.Draw(order, 4100, 0.1, 4);
        float[] weights = BentNetwork(shape, points, variance);
        double[] exact = Array.ConvertAll(weights, weight => (double)weight);
        double expected = sent.Select(
                (point, n) => NetworkKernel.LossBitsReference(shape, exact, point, got.I[n], got.Q[n])
            )
            .Sum();

        RampLogits logits = new NetworkRamps(shape).With(weights);

        Assert.Equal(expected, logits.LossBits<LanesNative>(sent, got.Samples), 1e-5 * expected);
        Assert.Equal(expected, logits.LossBits<Lanes512>(sent, got.Samples), 1e-5 * expected);
    }

    [Theory]
    [InlineData(64, 32, 1024)]
    [InlineData(4, 32, 1)]
    [InlineData(70, 7, 333)]
    [InlineData(16, 40, 100)]
    public void The_tour_gives_the_gradient_of_the_matrix_products(int order, int hidden, int length)
    {
        var shape = new NetworkShape(order, hidden);
        (Constellation points, ushort[] sent, ReceivedFrame got) = NoisyPoints.Draw(order, length, 0.5, 5);
        float[] weights = BentNetwork(shape, points, length == 1 ? 2 : 0.05);
        (float[] expected, float[] found) = (new float[weights.Length], new float[weights.Length]);
        NetworkKernel.Run(shape, weights, sent, got.I, got.Q, new() { WeightGradient = expected });

        new NetworkRamps(shape).FindGradient(weights, sent, got.Samples, found);

        Assert.All(expected, (part, k) => Assert.Equal(part, found[k], 1e-3 * (1 + Math.Abs(part))));
    }

    [Fact]
    public void The_tour_gives_the_same_moments_at_both_widths()
    {
        var shape = NetworkShape.Default(70);
        (Constellation points, ushort[] sent, ReceivedFrame got) = NoisyPoints.Draw(70, 301, 0.2, 5);
        RampLogits logits = new NetworkRamps(shape).With(BentNetwork(shape, points, 0.05));
        (float[] narrow, float[] wide) = (new float[logits.MomentsLength], new float[logits.MomentsLength]);

        RampMoments<LanesNative>.Find(logits, sent, got.Samples, narrow);
        RampMoments<Lanes512>.Find(logits, sent, got.Samples, wide);

        Assert.All(narrow, (moment, k) => Assert.Equal(moment, wide[k], 1e-3));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(90)]
    [InlineData(2000)]
    public void A_decoder_scores_a_run_the_same_when_it_builds_on_a_similar_one(int changed)
    {
        Constellation qam = Qam.Create(16);
        (ushort[] sent, ReceivedFrame before) = Receive(qam, 2000, 0.05);
        ReceivedFrame after = before.Copy();
        for (int n = sent.Length - changed; n < sent.Length; n++)
        {
            (n % 3 == 0 ? after.I : after.Q)[n] *= -1;
        }

        var decoder = NetworkDecoder.FromGaussian(qam, 0.05);
        Frame[] frames = [new(qam, sent)];
        var run = new TestRun(frames, [after], decoder) { Similar = new TestRun(frames, [before], decoder) };

        Assert.Equal(decoder.CrossEntropyBits(sent, after), run.DecoderLossBits, 1e-5);
    }

    private static (ushort[] Sent, ReceivedFrame Received) Receive(Constellation points, int length, double variance)
    {
        ushort[] sent = SymbolSequences.Independent(points, length, seed: 1);
        (float[] i, float[] q) = new Frame(points, sent).Modulate();
        GaussianNoise.AddReference(2, (float)Math.Sqrt(variance / 2), i, q);
        return (sent, new ReceivedFrame(i, q));
    }

    /// <summary>Near the Gaussian receiver, with weight on every unit.</summary>
    private static float[] BentNetwork(NetworkShape shape, Constellation points, double variance)
    {
        var random = new SeededRandom(8);
        float[] weights = NetworkStart.Gaussian(shape, points.Coordinates, variance);
        for (int k = shape.OutputWeights; k < weights.Length; k++)
        {
            weights[k] += (float)(2 * random.NextGaussian());
        }

        return weights;
    }
}

using LabCkf.Numerics;

namespace LabCkf.Tests;

public class LargeAlphabetTests
{
    [Theory]
    [InlineData(false, 0, 3000)]
    [InlineData(false, 2, 17000)]
    [InlineData(true, 0, 3000)]
    [InlineData(true, 0.5, 3000)]
    public void Leaving_out_far_points_changes_no_loss_gradient_or_decision(bool bitwise, double exponent, int length)
    {
        const double Variance = 0.005;
        (Constellation uniform, ushort[] sent, ReceivedFrame received) = NoisyPoints.Draw(512, length, 0.05, 6);
        PointSet points = MaxwellBoltzmann.Shape(uniform, exponent).Points;
        PointSet samples = received.Samples;
        int[] gray = GrayLabels.ByColumns(uniform);
        int[] labels = bitwise ? gray : [];
        received.I[7] += 3;
        (float[] allBits, float[] nearBits) = (new float[length], new float[length]);
        (double[] allGradient, double[] nearGradient) = (new double[1024], new double[1024]);

        double perVariance = bitwise
            ? LikelihoodGradient.AddBitwise<LanesNative>(points, labels, sent, samples, Variance, allBits, allGradient)
            : LikelihoodGradient.Add<LanesNative>(points, sent, samples, Variance, allBits, allGradient);
        double nearPerVariance = NearLikelihood.AddGradient(
            points,
            labels,
            sent,
            samples,
            Variance,
            nearBits,
            nearGradient
        );
        double loss = bitwise
            ? Likelihood.BitLossBits<LanesNative>(points, labels, sent, samples, Variance)
            : Likelihood.SymbolLossBits<LanesNative>(points, sent, samples, Variance);

        Assert.Equal(loss, NearLikelihood.LossBits(points, labels, sent, samples, Variance), 1e-6 * loss);
        Assert.Equal(perVariance, nearPerVariance, 1e-4 * Math.Abs(perVariance));
        Assert.All(allBits, (bits, n) => Assert.Equal(bits, nearBits[n], 1e-4));

        // Gradients reach several hundred. At the outlier, the whole alphabet's floor under its weights adds 0.02.
        Assert.All(allGradient, (gradient, k) => Assert.Equal(gradient, nearGradient[k], 0.05));
        Assert.Equal(
            HardDecisions.BitErrors<LanesNative>(points, gray, sent, samples, Variance),
            HardDecisions.BitErrors(points, gray, sent, samples, Variance)
        );
    }

    [Theory]
    [InlineData(64, 0, 0.02, 2000)]
    [InlineData(256, 2, 0.004, 17000)]
    [InlineData(1024, 0, 1e-5, 1024)]
    public void Leaving_out_far_points_changes_no_soft_decision(int order, double exponent, double variance, int length)
    {
        (Constellation uniform, _, ReceivedFrame got) = NoisyPoints.Draw(order, length, Math.Sqrt(variance / 2), 7);
        PointSet points = MaxwellBoltzmann.Shape(uniform, exponent).Points;
        got.Q[7] += 4;
        float[][] means = [new float[length], new float[length], new float[length], new float[length]];

        double all = SoftDecisions.Means<LanesNative>(points, got.Samples, variance, means[0], means[1]);
        double near = NearLikelihood.Means(points, got.Samples, variance, means[2], means[3]);

        Assert.Equal(all, near, 1e-5 * all);
        Assert.All(means[0], (mean, n) => Assert.Equal(mean, means[2][n], 1e-5));
        Assert.All(means[1], (mean, n) => Assert.Equal(mean, means[3][n], 1e-5));
    }

    // Without noise a patch may keep one point, and so no label bit. A false lock turns a run far from its points.
    [Theory]
    [InlineData(64, 0, 1e-4, 8000, 0)]
    [InlineData(64, 0.1, 0.02, 1500, 40)]
    [InlineData(256, 0.03, 0.002, 1500, 700)]
    public void Patches_give_the_reference_losses(int order, double sigma, double variance, int length, int turned)
    {
        Constellation qam = Qam.Create(order);
        int[] labels = [.. qam.Labels];
        ushort[] sent = SymbolSequences.Uniform(order, length, 8);
        (float[] i, float[] q) = new Frame(qam, sent).Modulate();
        GaussianNoise.Add(8, (float)sigma, i, q);
        Rotation.Apply([.. Enumerable.Range(0, length).Select(n => n < turned ? 0.25f : 0)], 1, i, q);
        var samples = new PointSet(i, q);

        double symbolBits = Likelihood.SymbolLossBitsReference(qam.Points, sent, samples, variance);
        double labelBits = Likelihood.BitLossBitsReference(qam.Points, labels, sent, samples, variance);

        double tolerance = 1e-5 * (length + labelBits);
        Assert.Equal(symbolBits, NearLikelihood.LossBits(qam.Points, [], sent, samples, variance), tolerance);
        Assert.Equal(labelBits, NearLikelihood.LossBits(qam.Points, labels, sent, samples, variance), tolerance);
        Assert.Equal(
            HardDecisions.BitErrorsReference(qam.Points, labels, sent, samples),
            HardDecisions.BitErrors(qam.Points, labels, sent, samples)
        );
    }

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(float.PositiveInfinity)]
    public void A_sample_that_is_not_finite_spoils_no_other_loss(float bad)
    {
        (Constellation alphabet, ushort[] sent, ReceivedFrame got) = NoisyPoints.Draw(64, 2000, 0.05, 9);
        (float[] clean, float[] spoilt) = (new float[2000], new float[2000]);
        NearLikelihood.AddGradient(alphabet.Points, [], sent, got.Samples, 0.005, clean, new double[128]);
        got.I[0] = bad;

        NearLikelihood.AddGradient(alphabet.Points, [], sent, got.Samples, 0.005, spoilt, new double[128]);

        Assert.False(float.IsFinite(spoilt[0]));
        Assert.All(spoilt[1..], (bits, n) => Assert.Equal(clean[n + 1], bits, 1e-4));
    }
}

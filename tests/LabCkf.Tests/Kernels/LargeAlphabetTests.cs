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
}

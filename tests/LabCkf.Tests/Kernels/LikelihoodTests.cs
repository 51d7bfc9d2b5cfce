using LabCkf.Numerics;

namespace LabCkf.Tests;

public class LikelihoodTests
{
    [Theory]
    [InlineData(4, 1, 0.3, 0.2)]
    [InlineData(8, 15, 0.3, 0.2)]
    [InlineData(16, 17, 3, 10)]
    [InlineData(64, 333, 0.1, 0.02)]
    [InlineData(256, 100, 0.001, 2e-6)]
    [InlineData(64, 100, 0.5, 1e-3)] // Outliers whose posterior underflows in single precision.
    public void Losses_match_their_references_at_both_widths(int order, int length, double sigma, double variance)
    {
        (Constellation alphabet, ushort[] sent, ReceivedFrame received) = NoisyPoints.Draw(order, length, sigma, 5);
        int[] labels = [.. Enumerable.Range(0, order)];
        new SeededRandom(6).Shuffle<int>(labels);
        double symbolLoss = Likelihood.SymbolLossBitsReference(alphabet.Points, sent, received.Samples, variance);
        double bitLoss = Likelihood.BitLossBitsReference(alphabet.Points, labels, sent, received.Samples, variance);

        double tolerance = 1e-5 * (length + bitLoss);
        Assert.Equal(
            symbolLoss,
            Likelihood.SymbolLossBits<Lanes512>(alphabet.Points, sent, received.Samples, variance),
            tolerance
        );
        Assert.Equal(
            symbolLoss,
            Likelihood.SymbolLossBits<LanesNative>(alphabet.Points, sent, received.Samples, variance),
            tolerance
        );
        Assert.Equal(
            bitLoss,
            Likelihood.BitLossBits<Lanes512>(alphabet.Points, labels, sent, received.Samples, variance),
            tolerance
        );
        Assert.Equal(
            bitLoss,
            Likelihood.BitLossBits<LanesNative>(alphabet.Points, labels, sent, received.Samples, variance),
            tolerance
        );
    }

    [Fact]
    public void Gradients_match_finite_differences_of_the_reference_at_both_widths()
    {
        CheckGradient<Lanes512>();
        CheckGradient<LanesNative>();
    }

    private static void CheckGradient<T>()
        where T : unmanaged, ILanes<T>
    {
        const int Order = 7;
        const double Variance = 0.15;
        const float Step = 1e-3f;
        (Constellation alphabet, ushort[] sent, ReceivedFrame received) = NoisyPoints.Draw(Order, 53, 0.3, 8);
        double Loss(int coordinate, float shift, double variance)
        {
            float[][] points = [alphabet.I.ToArray(), alphabet.Q.ToArray()],
                samples =

                [
                    [.. received.I],
                    [.. received.Q],
                ];
            points[coordinate % 2][coordinate / 2] += shift;
            samples[coordinate % 2] =
            [
                .. samples[coordinate % 2].Select((value, n) => sent[n] == coordinate / 2 ? value + shift : value),
            ];
            return Likelihood.SymbolLossBitsReference(
                new PointSet(points[0], points[1]),
                sent,
                new PointSet(samples[0], samples[1]),
                variance
            );
        }

        float[] lossBits = new float[sent.Length];
        double[] gradient = new double[2 * Order];
        double varianceGradient = LikelihoodGradient.Add<T>(
            alphabet.Points,
            sent,
            received.Samples,
            Variance,
            lossBits,
            gradient
        );

        Assert.Equal(Loss(0, 0, Variance), lossBits.Sum(), 1e-3);
        Assert.Equal((Loss(0, 0, Variance + 1e-5) - Loss(0, 0, Variance - 1e-5)) / 2e-5, varianceGradient, 0.01);
        Assert.All(gradient, (value, k) =>
            Assert.Equal((Loss(k, Step, Variance) - Loss(k, -Step, Variance)) / (2 * Step), value, 0.01)
        );
    }
}

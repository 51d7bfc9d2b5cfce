using LabCkf.Numerics;

namespace LabCkf.Tests;

public class LargeAlphabetTests
{
    [Theory]
    [InlineData(1024, 36, 1, 1, 0.05)]
    [InlineData(300, 7, 5, 1, 0.3)]
    [InlineData(64, 36, 40, 1, 0.1)]
    [InlineData(64, 36, 40, 4, 0.1)]
    [InlineData(48, 2, 333, 1, 0.3)]
    [InlineData(64, 17, 2, 1, 4)] // Many samples lie beyond the cells.
    public void The_search_by_cells_minimises_the_windowed_distance(
        int order,
        int phases,
        int window,
        int sectors,
        double sigma
    )
    {
        const int Length = 150;
        (Constellation alphabet, _, ReceivedFrame received) = NoisyPoints.Draw(order, Length, sigma, 3);
        (float[] wide, float[] narrow) = (new float[Length], new float[Length]);

        CellPhaseSearch.Search<Lanes512>(alphabet.Points, received.Samples, phases, window, wide, sectors);
        CellPhaseSearch.Search<LanesNative>(alphabet.Points, received.Samples, phases, window, narrow, sectors);

        for (int n = 0; n < Length; n++)
        {
            double Cost(double turns) =>
                PhaseSearch.WindowCostReference(alphabet.Points, received.Samples, window, n, turns);
            double best = Enumerable.Range(0, phases / sectors).Min(phase => Cost((double)phase / phases));
            Assert.Equal(best, Cost(wide[n]), 2e-6 * (window + best));
            Assert.Equal(best, Cost(narrow[n]), 2e-6 * (window + best));
        }
    }

    [Theory]
    [InlineData(400)] // Large cells.
    [InlineData(1_000_000)]
    public void A_cell_misses_no_nearest_point_at_any_phase(int samples)
    {
        const int Phases = 16;
        (Constellation scattered, _, ReceivedFrame received) = NoisyPoints.Draw(256, 400, 0.3, 4);
        foreach (Constellation alphabet in new[] { scattered, Qam.Create(256), GrayLayouts.Rings(64, rings: 1) })
        {
            float[] rows = new float[received.Length * Phases];
            using var turned = new TurnedAlphabet<LanesNative>(alphabet.Points, Phases, Phases, samples);

            turned.Distances(received.Samples, rows);

            for (int at = 0; at < rows.Length; at++)
            {
                (int n, int phase) = Math.DivRem(at, Phases);
                double nearest = PhaseSearch.WindowCostReference(
                    alphabet.Points,
                    received.Samples,
                    1,
                    n,
                    (double)phase / Phases
                );
                Assert.Equal(nearest, rows[at], 1e-5 * (1 + nearest));
            }
        }
    }

    [Fact]
    public void A_sample_that_is_not_finite_spoils_only_its_own_windows()
    {
        (Constellation alphabet, _, ReceivedFrame received) = NoisyPoints.Draw(64, 2000, 0.05, 5);
        (float[] clean, float[] spoilt) = (new float[2000], new float[2000]);
        PhaseSearch.Search(alphabet.Points, received.Samples, 36, 40, clean);
        (received.I[100], received.Q[110]) = (float.NaN, float.PositiveInfinity);

        PhaseSearch.Search(alphabet.Points, received.Samples, 36, 40, spoilt);

        Assert.Equal(clean[131..], spoilt[131..]);
        Assert.All(spoilt, turns => Assert.InRange(turns, 0, 35f / 36));
    }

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

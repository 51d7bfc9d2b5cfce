using LabCkf.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace LabCkf.Tests;

public class FullCovarianceFilterTests
{
    [Fact]
    public void The_points_are_drawn_after_the_process_noise_is_added()
    {
        var filter = new FullCovarianceFilter([0], [1], measurements: 1);

        Step(filter, w => w, processVariance: 1, observed: [1], noiseVariance: 1);

        Assert.Equal(2.0 / 3, filter.State[0], 1e-6);
        Assert.Equal(2.0 / 3, filter.Covariance(0, 0), 1e-6);
    }

    [Theory]
    [InlineData(3, 1)]
    [InlineData(7, 19)]
    [InlineData(67, 53)]
    public void On_a_linear_problem_it_is_the_Kalman_filter(int size, int measurements)
    {
        const float Q = 0.01f,
            R = 0.3f;
        Vector<double> w = TestMatrices.Random(size, 1, 1).ToMathNet().Column(0);
        Matrix<double> p = Matrix<double>.Build.DenseDiagonal(size, size, n => 1 + (n % 3));
        var filter = new FullCovarianceFilter(w.ToSingle().ToArray(), p.Diagonal().ToSingle().ToArray(), measurements);
        for (ulong step = 0; step < 5; step++)
        {
            Matrix<double> h = TestMatrices.Random(measurements, size, 10 + step).ToMathNet();
            Vector<double> z = TestMatrices.Random(measurements, 1, 20 + step).ToMathNet().Column(0);
            p += Q * Matrix<double>.Build.DenseIdentity(size);
            Matrix<double> gain =
                p
                * h.Transpose()
                * ((h * p * h.Transpose()) + (R * Matrix<double>.Build.DenseIdentity(measurements))).Inverse();
            w += gain * (z - (h * w));
            p -= gain * h * p;

            Assert.Equal(default, Step(filter, point => h * point, Q, z.ToSingle().ToArray(), R));
        }

        TestMatrices.AssertClose(w.ToColumnMatrix(), State(filter).ToColumnMatrix(), 1e-4);
        TestMatrices.AssertClose(
            p,
            Matrix<double>.Build.Dense(size, size, (row, column) => filter.Covariance(row, column)),
            1e-4
        );
    }

    [Fact]
    public void Almost_no_measurement_noise_for_ten_thousand_steps_stays_finite_and_reports_its_repairs()
    {
        Vector<double> truth = Vector<double>.Build.Dense([0.5, -1, 2, 0.25]);
        var filter = new FullCovarianceFilter(new float[4], [1, 1, 1, 1], measurements: 6);
        var steps = new List<FilterStep>();
        for (ulong step = 0; step < 10_000; step++)
        {
            Matrix<double> h = TestMatrices.Random(6, 4, step).ToMathNet();
            steps.Add(Step(filter, point => h * point, 0, (h * truth).ToSingle().ToArray(), 1e-12));
            Assert.True(
                Enumerable
                    .Range(0, 16)
                    .All(n => float.IsFinite(filter.Covariance(n / 4, n % 4)) && float.IsFinite(filter.State[n % 4]))
            );
        }

        Assert.DoesNotContain(steps, step => step.Skipped);
        Assert.Contains(steps, step => step.AddedStateVariance > 0 || step.AddedNoiseVariance > 0);
        TestMatrices.AssertClose(truth.ToColumnMatrix(), State(filter).ToColumnMatrix(), 1e-4);
    }

    [Fact]
    public void An_indefinite_covariance_is_repaired_once_and_the_repair_reported()
    {
        var filter = new FullCovarianceFilter([0, 0], [1, -0.01f], measurements: 1);

        Assert.InRange(Step(filter, w => w.SubVector(0, 1), 0, [1], 1).AddedStateVariance, 0.01, 0.1);
        Assert.Equal(default, Step(filter, w => w.SubVector(0, 1), 0, [1], 1));
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(1e30)]
    public void A_prediction_beyond_single_precision_changes_nothing(double wild)
    {
        var filter = new FullCovarianceFilter([1, 2], [1, 1], measurements: 2);

        Assert.True(Step(filter, w => w[0] > 2 ? w * wild : w, 1, [0, 0], 1).Skipped);

        Assert.Equal(
            [1, 2, 1, 0, 1],
            new[]
            {
                filter.State[0],
                filter.State[1],
                filter.Covariance(0, 0),
                filter.Covariance(0, 1),
                filter.Covariance(1, 1),
            }
        );
    }

    [Fact]
    public void A_single_measurement_gives_the_weights_worked_by_hand()
    {
        // t = 3, 1 and 6, 6: t̂ = 4, var(t) = 4.5, and C = ((3 − 1)·d₀ + (6 − 6)·d₁)/4.
        var update = new CubatureUpdate(pairs: 2, measurements: 1);
        (update.Plus(0)[0], update.Minus(0)[0], update.Plus(1)[0], update.Minus(1)[0]) = (3, 1, 6, 6);

        float[] weights = update.Solve([0], noiseVariance: 0.5).Weights;

        Assert.Equal(0.5 * -4 / 5, weights[0], 1e-6);
        Assert.Equal(0, weights[1]);
    }

    private static Vector<double> State(FullCovarianceFilter filter) => Doubles(filter.State);

    private static Vector<double> Doubles(ReadOnlySpan<float> values) =>
        Vector<float>.Build.Dense(values.ToArray()).ToDouble();

    private static FilterStep Step(
        FullCovarianceFilter filter,
        Func<Vector<double>, Vector<double>> measure,
        float processVariance,
        float[] observed,
        double noiseVariance
    )
    {
        filter.DrawPoints([.. Enumerable.Repeat(processVariance, filter.Size)]);
        for (int pair = 0; pair < filter.Size; pair++)
        {
            measure(State(filter) + Doubles(filter.Offset(pair)))
                .ToSingle()
                .ToArray()
                .CopyTo(filter.Predictions.Plus(pair));
            measure(State(filter) - Doubles(filter.Offset(pair)))
                .ToSingle()
                .ToArray()
                .CopyTo(filter.Predictions.Minus(pair));
        }

        return filter.Correct(observed, noiseVariance);
    }
}

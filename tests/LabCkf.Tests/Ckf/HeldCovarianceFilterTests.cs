using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace LabCkf.Tests;

public class HeldCovarianceFilterTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(8, 1)]
    [InlineData(10, 3)]
    [InlineData(13, 20)]
    [InlineData(128, 5)]
    public void On_a_linear_problem_the_correction_is_the_Kalman_filters(int dimension, int measurements)
    {
        const double Spread = 0.3,
            Noise = 0.05;
        var normal = new Normal(new Random(dimension));
        Matrix<double> h = Matrix<double>.Build.Random(measurements, dimension, normal);
        Vector<double> state = Vector<double>.Build.Random(dimension, normal),
            observed = Vector<double>.Build.Random(measurements, normal);
        var filter = new HeldCovarianceFilter(dimension, Spread, 7);
        float[][] measured =
        [
            .. Enumerable
                .Range(0, 2 * filter.Pairs)
                .Select(point =>
                    (h * (state + ((1 - (2 * (point % 2))) * Vector<double>.Build.Dense(filter.Direction(point / 2)))))
                        .ToSingle()
                        .ToArray()
                ),
        ];

        double[] correction = filter.Correction(measured, observed.ToSingle().ToArray(), Noise);

        Matrix<double> innovationCovariance =
            (Spread * Spread * h * h.Transpose()) + (Noise * Matrix<double>.Build.DenseIdentity(measurements));
        Vector<double> expected = Spread * Spread * h.Transpose() * innovationCovariance.Solve(observed - (h * state));
        Assert.All(correction, (value, k) => Assert.Equal(expected[k], value, 1e-4));
    }

    [Theory]
    [InlineData(8, 0.06, 1.0, 0.5)]
    [InlineData(13, 0.012, 0.05, 40)]
    [InlineData(128, 0.03, 2.5, 0.01)]
    public void Told_measurements_made_from_a_gradient_it_takes_the_guided_step(
        int dimension,
        double spread,
        double lossBits,
        double curvature
    )
    {
        Vector<double> gradient = Vector<double>.Build.Random(dimension, new Normal(new Random(dimension)));
        var filter = new HeldCovarianceFilter(dimension, spread, 7);
        float[] Root(int point)
        {
            double change =
                (1 - (2 * (point % 2))) * gradient * Vector<double>.Build.Dense(filter.Direction(point / 2));
            return [(float)(Math.Sqrt(lossBits) + (change / (2 * Math.Sqrt(lossBits))))];
        }

        double[] kalman = filter.Correction(
            [.. Enumerable.Range(0, 2 * filter.Pairs).Select(Root)],
            [0],
            curvature * spread * spread
        );

        double[] direct = GuidedUpdate.DampedStep([.. gradient], lossBits, curvature);
        Assert.All(direct, (value, k) => Assert.Equal(kalman[k], value, 1e-3 * direct.Max(Math.Abs)));
    }

    [Fact]
    public void Every_point_moves_every_coordinate_by_the_spread_and_a_new_seed_turns_the_rule()
    {
        var filter = new HeldCovarianceFilter(12, 0.1, 1);
        Assert.All(Enumerable.Range(0, filter.Pairs).SelectMany(filter.Direction), step =>
            Assert.Equal(0.1, Math.Abs(step))
        );
        Assert.NotEqual(filter.Direction(3), new HeldCovarianceFilter(12, 0.1, 2).Direction(3));
    }

    [Fact]
    public void A_measurement_that_is_not_finite_gives_no_correction() =>
        Assert.Null(
            new HeldCovarianceFilter(1, 0.1, 1).Correction(
                [
                    [1],
                    [float.NaN],
                ],
                [0],
                1
            )
        );
}

using LabCkf.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace LabCkf.Tests;

public class CholeskyTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(47)]
    [InlineData(48)]
    [InlineData(49)]
    [InlineData(97)]
    [InlineData(331)]
    public void The_factor_matches_MathNet_and_leaves_the_lower_triangle_alone(int size)
    {
        Matrix<double> a = PositiveDefinite(size);
        Matrix<double> expected = a.Cholesky().Factor.Transpose() + a.StrictlyLowerTriangle();
        Matrix32 wide = a.ToSingles(),
            native = a.ToSingles();

        Assert.True(Triangular<Lanes512>.TryFactor(wide));
        Assert.True(Triangular<LanesNative>.TryFactor(native));

        TestMatrices.AssertClose(expected, wide.ToMathNet(), 1e-5);
        TestMatrices.AssertClose(expected, native.ToMathNet(), 1e-5);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 129)]
    [InlineData(48, 64)]
    [InlineData(49, 63)]
    [InlineData(145, 1)]
    [InlineData(211, 301)]
    public void The_solve_matches_MathNet(int size, int columns)
    {
        Matrix<double> lower = PositiveDefinite(size).Cholesky().Factor;
        Matrix32 wide = TestMatrices.Random(size, columns, 2),
            native = TestMatrices.Random(size, columns, 2);
        Matrix<double> expected = lower.Solve(wide.ToMathNet());
        Matrix32 upper = lower
            .Transpose()
            .MapIndexed((row, column, value) => row > column ? double.NaN : value)
            .ToSingles();

        Triangular<Lanes512>.SolveTransposed(upper, wide);
        Triangular<LanesNative>.SolveTransposed(upper, native);

        TestMatrices.AssertClose(expected, wide.ToMathNet(), 2e-5);
        TestMatrices.AssertClose(expected, native.ToMathNet(), 2e-5);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(-0.003)]
    public void An_indefinite_matrix_is_shifted_by_less_than_ten_times_what_it_needs(double lastDiagonal)
    {
        Matrix<double> a = PositiveDefinite(101);
        a[100, 100] = lastDiagonal;
        double needed = -a.Evd(Symmetricity.Symmetric).EigenValues.Min(value => value.Real);
        var upper = new Matrix32(101, 101);
        Assert.False(Cholesky32.TryFactor(a.ToSingles()));

        double shift = Cholesky32.FactorRepairing(a.ToSingles(), new float[101], upper).Value;

        Assert.InRange(shift, needed, 10 * needed);
        TestMatrices.AssertClose(
            a + (shift * Matrix<double>.Build.DenseIdentity(101)),
            upper.ToMathNet().TransposeThisAndMultiply(upper.ToMathNet()),
            1e-5
        );
    }

    [Fact]
    public void A_zero_matrix_is_repaired() =>
        Assert.InRange(
            Cholesky32.FactorRepairing(new Matrix32(3, 3), new float[3], new Matrix32(3, 3)).Value,
            1e-37,
            1e-20
        );

    [Theory]
    [InlineData(float.NaN, 0, 0)]
    [InlineData(float.NaN, 3, 60)]
    [InlineData(float.PositiveInfinity, 60, 60)]
    [InlineData(float.NegativeInfinity, 0, 1)]
    public void A_matrix_that_is_not_finite_has_no_factor(float value, int row, int column)
    {
        Matrix32 a = PositiveDefinite(61).ToSingles();
        a[row, column] = value;
        Assert.Null(Cholesky32.FactorRepairing(a, new float[61], new Matrix32(61, 61)));
    }

    private static Matrix<double> PositiveDefinite(int size)
    {
        Matrix<double> root = TestMatrices.Random(size, size, 1).ToMathNet();
        return ((root.TransposeAndMultiply(root) / size) + (0.2 * Matrix<double>.Build.DenseIdentity(size)))
            .ToSingles()
            .ToMathNet();
    }
}

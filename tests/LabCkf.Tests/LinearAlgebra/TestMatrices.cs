using LabCkf.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace LabCkf.Tests;

internal static class TestMatrices
{
    public static Matrix32 Random(int rows, int columns, ulong seed)
    {
        var random = new SeededRandom(seed);
        var matrix = new Matrix32(rows, columns);
        for (int row = 0; row < rows; row++)
        {
            foreach (ref float element in matrix.Row(row))
            {
                element = (float)((2 * random.NextDouble()) - 1);
            }
        }

        return matrix;
    }

    public static Matrix<double> ToMathNet(this Matrix32 matrix) =>
        Matrix<double>.Build.Dense(matrix.Rows, matrix.Columns, (row, column) => matrix[row, column]);

    public static Matrix32 ToSingles(this Matrix<double> source)
    {
        var matrix = new Matrix32(source.RowCount, source.ColumnCount);
        foreach ((int row, int column, double value) in source.EnumerateIndexed())
        {
            matrix[row, column] = (float)value;
        }

        return matrix;
    }

    public static void AssertClose(Matrix<double> expected, Matrix<double> actual, double tolerance)
    {
        double[] errors = [.. (expected - actual).Enumerate().Select(Math.Abs)];
        Assert.True(
            errors.All(error => error <= tolerance),
            $"The largest error is {errors.Max()}, not within {tolerance}, or one is NaN."
        );
    }

    /// <summary>Parallel loops that follow the current scheduler get one thread.</summary>
    public static Task<T> OnOneThread<T>(Func<T> work) =>
        Task.Factory.StartNew(
            work,
            CancellationToken.None,
            TaskCreationOptions.None,
            new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler
        );
}

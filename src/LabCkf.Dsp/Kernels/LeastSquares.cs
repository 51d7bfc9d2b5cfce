using System.Numerics;
using System.Runtime.CompilerServices;

namespace LabCkf.Dsp;

/// <summary>A signal that enters a fit through a centred filter of an odd number of taps.</summary>
/// <param name="Ridge">The price of a unit of squared weight, against the mean squared error.</param>
internal readonly record struct Regressor(Signal Signal, int Taps, double Ridge = LeastSquares.LeastRidge);

/// <summary>Finds the filters whose outputs, added up, come nearest to a target.</summary>
internal static class LeastSquares
{
    /// <summary>
    /// Above the rounding of single-precision sums, so that signals that repeat each other do no harm.
    /// </summary>
    public const double LeastRidge = 2e-6;

    /// <summary>The taps for each regressor.</summary>
    public static Complex[][] Fit(IReadOnlyList<Regressor> regressors, Signal target, SymbolRange range)
    {
        int[] firsts = new int[regressors.Count + 1];
        for (int a = 0; a < regressors.Count; a++)
        {
            firsts[a + 1] = firsts[a] + regressors[a].Taps;
        }

        Complex[][] gram = [.. Enumerable.Range(0, firsts[^1]).Select(_ => new Complex[firsts[^1]])];
        Signal[] windows =
        [
            .. regressors.Select(each =>
                each.Signal.Slice(range.Start - (each.Taps / 2), range.Length + each.Taps - 1)
            ),
        ];
        var weights = new Complex[firsts[^1]];
        for (int a = 0; a < regressors.Count; a++)
        {
            Complex[] sums = Correlation.Of(windows[a], target.Slice(range), regressors[a].Taps);
            for (int b = 0; b <= a; b++)
            {
                FillBlock(gram, firsts[a], firsts[b], windows[a], windows[b], range.Length);
            }

            for (int k = firsts[a]; k < firsts[a + 1]; k++)
            {
                gram[k][k] += regressors[a].Ridge;
                weights[k] = Complex.Conjugate(sums[k - firsts[a]]) / range.Length;
            }
        }

        Solve(gram, weights);
        return [.. regressors.Select((_, a) => weights[firsts[a]..firsts[a + 1]])];
    }

    /// <summary>
    /// gram[row + k][column + l] = mean of conj(a[n + k])·b[n + l]. Along a diagonal the sums differ by their end terms
    /// only.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillBlock(Complex[][] gram, int row, int column, Signal a, Signal b, int length)
    {
        int rows = a.Length - length + 1,
            columns = b.Length - length + 1;
        Complex[] firstColumn = Correlation.Of(a, b.Slice(0, length), rows);
        Complex[] firstRow = row == column ? firstColumn : Correlation.Of(b, a.Slice(0, length), columns);
        for (int k = 0; k < rows; k++)
        {
            gram[row + k][column] = Complex.Conjugate(firstColumn[k]) / length;
            for (int l = 1; l < columns; l++)
            {
                gram[row + k][column + l] =
                    k == 0
                        ? firstRow[l] / length
                        : gram[row + k - 1][column + l - 1]
                            + (
                                (
                                    (Complex.Conjugate(a[length + k - 1]) * b[length + l - 1])
                                    - (Complex.Conjugate(a[k - 1]) * b[l - 1])
                                ) / length
                            );
            }
        }
    }

    /// <summary>By Cholesky's method, in place, reading the lower triangle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Solve(Complex[][] matrix, Complex[] vector)
    {
        for (int row = 0; row < vector.Length; row++)
        {
            Complex[] line = matrix[row];
            for (int column = 0; column <= row; column++)
            {
                Complex[] above = matrix[column];
                Complex sum = line[column];
                for (int k = 0; k < column; k++)
                {
                    sum -= line[k] * Complex.Conjugate(above[k]);
                }

                line[column] = column < row ? sum / above[column].Real : Math.Sqrt(Math.Max(sum.Real, LeastRidge));
            }

            for (int k = 0; k < row; k++)
            {
                vector[row] -= line[k] * vector[k];
            }

            vector[row] /= line[row].Real;
        }

        for (int row = vector.Length - 1; row >= 0; row--)
        {
            vector[row] /= matrix[row][row].Real;
            for (int k = 0; k < row; k++)
            {
                vector[k] -= Complex.Conjugate(matrix[row][k]) * vector[row];
            }
        }
    }
}

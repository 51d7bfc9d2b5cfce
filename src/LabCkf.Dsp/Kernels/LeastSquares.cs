using System.Numerics;
using System.Runtime.CompilerServices;

namespace LabCkf.Dsp;

/// <summary>A signal that enters a fit through a centred filter of an odd number of taps.</summary>
/// <param name="Ridge">The price of a unit of squared weight, against the mean squared error.</param>
internal readonly record struct Regressor(Signal Signal, int Taps, double Ridge = LeastSquares.LeastRidge)
{
    /// <summary>How far back the filter's middle tap reaches, in samples.</summary>
    public int Lag { get; init; }

    /// <summary>The samples that the filter reads for a range of its output.</summary>
    public Signal Window(SymbolRange range) => Signal.Slice(range.Start - Lag - (Taps / 2), range.Length + Taps - 1);

    /// <summary>Adds the filtered signal wherever the filter does not overhang it.</summary>
    public void AddTo(Signal output, ReadOnlySpan<Complex> taps)
    {
        int start = Math.Max(0, Lag + (Taps / 2));
        int end = output.Length + Math.Min(0, Lag - (Taps / 2));
        AddTo(output, taps, new SymbolRange(start, end - start));
    }

    public void AddTo(Signal output, ReadOnlySpan<Complex> taps, SymbolRange range)
    {
        Fir.Add(Window(range).I, taps, Complex.One, output.Slice(range));
        Fir.Add(Window(range).Q, taps, Complex.ImaginaryOne, output.Slice(range));
    }
}

/// <summary>Finds the filters whose outputs, added up, come nearest to a target.</summary>
internal static class LeastSquares
{
    /// <summary>
    /// Above the rounding of single-precision sums, so that signals that repeat each other do no harm.
    /// </summary>
    public const double LeastRidge = 2e-6;

    /// <summary>The taps for each regressor.</summary>
    public static Complex[][] Fit(IReadOnlyList<Regressor> regressors, Signal target, SymbolRange range) =>
        Split(regressors, Equations(regressors, target, range).Solve());

    /// <summary>For each of several targets, the taps for each regressor.</summary>
    public static Complex[][][] FitEach(IReadOnlyList<Regressor> regressors, Signal[] targets, SymbolRange range)
    {
        Complex[][] sums = [.. targets.Select(target => Sums(regressors, target, range))];
        var equations = new NormalEquations(Gram(regressors, range), sums[0]);
        return [.. equations.Solve(sums).Select(weights => Split(regressors, weights))];
    }

    public static NormalEquations Equations(IReadOnlyList<Regressor> regressors, Signal target, SymbolRange range) =>
        new(Gram(regressors, range), Sums(regressors, target, range));

    /// <summary>All the weights in a row become the taps for each regressor.</summary>
    public static Complex[][] Split(IReadOnlyList<Regressor> regressors, Complex[] weights)
    {
        int[] firsts = Firsts(regressors);
        return [.. regressors.Select((_, a) => weights[firsts[a]..firsts[a + 1]])];
    }

    private static int[] Firsts(IReadOnlyList<Regressor> regressors)
    {
        int[] firsts = new int[regressors.Count + 1];
        for (int a = 0; a < regressors.Count; a++)
        {
            firsts[a + 1] = firsts[a] + regressors[a].Taps;
        }

        return firsts;
    }

    private static Complex[] Sums(IReadOnlyList<Regressor> regressors, Signal target, SymbolRange range) =>
        [
            .. regressors
                .SelectMany(each => Correlation.Of(each.Window(range), target.Slice(range), each.Taps))
                .Select(sum => Complex.Conjugate(sum) / range.Length),
        ];

    private static Complex[][] Gram(IReadOnlyList<Regressor> regressors, SymbolRange range)
    {
        int[] firsts = Firsts(regressors);
        Complex[][] gram = NormalEquations.Empty(firsts[^1]).Gram;
        Signal[] windows = [.. regressors.Select(each => each.Window(range))];
        for (int a = 0; a < regressors.Count; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                FillBlock(gram, firsts[a], firsts[b], windows[a], windows[b], range.Length);
            }

            for (int k = firsts[a]; k < firsts[a + 1]; k++)
            {
                gram[k][k] += regressors[a].Ridge;
            }
        }

        return gram;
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
}

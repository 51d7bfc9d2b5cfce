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
        (Complex[][] gram, Complex[][] sums) = Correlate(regressors, targets, range);
        return [.. new NormalEquations(gram, sums[0]).Solve(sums).Select(weights => Split(regressors, weights))];
    }

    public static NormalEquations Equations(IReadOnlyList<Regressor> regressors, Signal target, SymbolRange range)
    {
        (Complex[][] gram, Complex[][] sums) = Correlate(regressors, [target], range);
        return new NormalEquations(gram, sums[0]);
    }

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

    /// <summary>The Gram matrix, and the sums for each target.</summary>
    private static (Complex[][] Gram, Complex[][] Sums) Correlate(
        IReadOnlyList<Regressor> regressors,
        Signal[] targets,
        SymbolRange range
    )
    {
        Signal[] windows = [.. regressors.Select(each => each.Window(range))];
        Signal[] starts =
        [
            .. windows.Select(window => window.Slice(0, range.Length)),
            .. targets.Select(target => target.Slice(range)),
        ];
        Complex[][][] lags = CorrelateAll(windows, starts);

        int[] firsts = Firsts(regressors);
        Complex[][] gram = NormalEquations.Empty(firsts[^1]).Gram;
        for (int a = 0; a < regressors.Count; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                FillBlock(gram, (firsts[a], firsts[b]), (windows[a], windows[b]), lags[a][b], lags[b][a]);
            }

            for (int k = firsts[a]; k < firsts[a + 1]; k++)
            {
                gram[k][k] += regressors[a].Ridge;
            }
        }

        Complex[] SumsFor(int target) =>
            [
                .. lags.SelectMany(row => row[windows.Length + target])
                    .Select(sum => Complex.Conjugate(sum) / range.Length),
            ];
        return (gram, [.. Enumerable.Range(0, targets.Length).Select(SumsFor)]);
    }

    /// <summary>Long filters go by their spectra, and short ones lag by lag.</summary>
    private static Complex[][][] CorrelateAll(Signal[] windows, Signal[] starts)
    {
        // A transform takes about as long as this many lags.
        const int LagsPerTransform = 32;
        int TapsOf(int window) => windows[window].Length - starts[0].Length + 1;
        int[] longs = [.. Enumerable.Range(0, windows.Length).Where(window => TapsOf(window) > 8)];
        bool pays = longs.Sum(TapsOf) * starts.Length > LagsPerTransform * (longs.Length + starts.Length);
        var rows = new Complex[windows.Length][][];
        if (pays)
        {
            foreach (
                (int window, Complex[][] row) in longs.Zip(
                    Spectra.CorrelateAll([.. longs.Select(k => windows[k])], starts)
                )
            )
            {
                rows[window] = row;
            }
        }

        for (int window = 0; window < windows.Length; window++)
        {
            rows[window] ??= [.. starts.Select(start => Correlation.Of(windows[window], start, TapsOf(window)))];
        }

        return rows;
    }

    /// <summary>
    /// gram[row + k][column + l] = mean of conj(a[n + k])·b[n + l]. Along a diagonal the sums differ by their end terms
    /// only.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillBlock(
        Complex[][] gram,
        (int Row, int Column) corner,
        (Signal A, Signal B) windows,
        Complex[] firstColumn,
        Complex[] firstRow
    )
    {
        ((int row, int column), (Signal a, Signal b)) = (corner, windows);
        (int rows, int columns) = (firstColumn.Length, firstRow.Length);
        int length = a.Length - rows + 1;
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

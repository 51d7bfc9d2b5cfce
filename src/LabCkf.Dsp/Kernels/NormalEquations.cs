using System.Numerics;
using System.Runtime.CompilerServices;

namespace LabCkf.Dsp;

/// <summary>
/// A least-squares problem as Gram·weights = Sums. Only the lower triangle of the Gram matrix is read.
/// </summary>
internal sealed record NormalEquations(Complex[][] Gram, Complex[] Sums)
{
    public int Size => Sums.Length;

    public static NormalEquations Empty(int size) =>
        new([.. Enumerable.Range(0, size).Select(_ => new Complex[size])], new Complex[size]);

    public Complex At(int row, int column) => column <= row ? Gram[row][column] : Complex.Conjugate(Gram[column][row]);

    /// <summary>Adds another stretch's equations for the same weights.</summary>
    public void Add(NormalEquations other, double share)
    {
        for (int row = 0; row < Size; row++)
        {
            Sums[row] += share * other.Sums[row];
            for (int column = 0; column <= row; column++)
            {
                Gram[row][column] += share * other.Gram[row][column];
            }
        }
    }

    /// <summary>By how much the solution lowers the mean squared error.</summary>
    public double Gain(Complex[] weights) =>
        weights.Zip(Sums, (weight, sum) => (Complex.Conjugate(weight) * sum).Real).Sum();

    /// <summary>By Cholesky's method, which uses up the Gram matrix.</summary>
    public Complex[] Solve() => Solve([Sums])[0];

    /// <summary>The same for several targets.</summary>
    public Complex[][] Solve(IEnumerable<Complex[]> sums)
    {
        Factor();
        return [.. sums.Select(each => Substitute([.. each]))];
    }

    /// <summary>
    /// Takes in one weight after another, always the most useful, while that lowers the error by more than the price.
    /// The others stay zero.
    /// </summary>
    public Complex[] SolveSparse(double price, int mostWeights)
    {
        // A regressor that the chosen ones all but repeat would need huge weights.
        const double LeastNewShare = 1e-3;
        Complex[] unexplained = [.. Sums];
        double[] newPower = [.. Enumerable.Range(0, Size).Select(k => Gram[k][k].Real)];
        double GainOf(int k) =>
            newPower[k] > LeastNewShare * Gram[k][k].Real ? unexplained[k].Power() / newPower[k] : 0;

        List<int> chosen = [];
        List<Complex[]> directions = [];
        while (
            chosen.Count < mostWeights && Enumerable.Range(0, Size).MaxBy(GainOf) is var best && GainOf(best) > price
        )
        {
            double norm = Math.Sqrt(newPower[best]);
            Complex step = unexplained[best] / norm;
            var direction = new Complex[Size];
            for (int k = 0; k < Size; k++)
            {
                direction[k] = At(k, best);
                foreach (Complex[] earlier in directions)
                {
                    direction[k] -= earlier[k] * Complex.Conjugate(earlier[best]);
                }

                direction[k] /= norm;
                unexplained[k] -= direction[k] * step;
                newPower[k] -= direction[k].Power();
            }

            chosen.Add(best);
            directions.Add(direction);
        }

        var weights = new Complex[Size];
        foreach ((int k, Complex weight) in chosen.Zip(Only(chosen).Solve()))
        {
            weights[k] = weight;
        }

        return weights;
    }

    private NormalEquations Only(List<int> kept) =>
        new([.. kept.Select(row => kept.Select(column => At(row, column)).ToArray())], [.. kept.Select(k => Sums[k])]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Factor()
    {
        for (int row = 0; row < Size; row++)
        {
            // The zeros that lead a row of a banded matrix stay zeros.
            Complex[] line = Gram[row];
            int first = 0;
            while (first < row && line[first] == 0)
            {
                first++;
            }

            for (int column = first; column <= row; column++)
            {
                Complex[] above = Gram[column];
                Complex sum = line[column];
                for (int k = first; k < column; k++)
                {
                    sum -= line[k] * Complex.Conjugate(above[k]);
                }

                line[column] =
                    column < row ? sum / above[column].Real : Math.Sqrt(Math.Max(sum.Real, LeastSquares.LeastRidge));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Complex[] Substitute(Complex[] vector)
    {
        for (int row = 0; row < Size; row++)
        {
            for (int k = 0; k < row; k++)
            {
                vector[row] -= Gram[row][k] * vector[k];
            }

            vector[row] /= Gram[row][row].Real;
        }

        for (int row = Size - 1; row >= 0; row--)
        {
            vector[row] /= Gram[row][row].Real;
            for (int k = 0; k < row; k++)
            {
                vector[k] -= Complex.Conjugate(Gram[row][k]) * vector[row];
            }
        }

        return vector;
    }
}

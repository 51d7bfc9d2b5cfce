using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace LabCkf.Dsp;

/// <summary>
/// Where a point arrives on average: a polynomial in x and x*, of the least degree that the captures need.
/// </summary>
internal sealed class PointResponse
{
    private const double Ridge = 1e-9;

    // A gain; a leak and an image; and then all terms up to the third and the fifth degree.
    private static readonly int[] TermCounts = [1, 3, 10, 21];

    private static readonly (int Plain, int Conjugate)[] Powers =
    [
        (1, 0),
        (0, 0),
        (0, 1),
        .. from degree in Enumerable.Range(2, 4)
        from conjugate in Enumerable.Range(0, degree + 1)
        select (degree - conjugate, conjugate),
    ];

    private readonly Complex[] _weights;
    private readonly double _reach;

    private PointResponse(Complex[] weights, double reach) => (_weights, _reach) = (weights, reach);

    /// <summary>Beyond the outermost point that was sent, the gain stays as it is there.</summary>
    public Complex this[Complex x]
    {
        get
        {
            double beyond = Math.Max(1, x.Magnitude / _reach);
            Span<Complex> terms = stackalloc Complex[_weights.Length];
            Terms(x / beyond, terms);
            Complex sum = 0;
            for (int k = 0; k < terms.Length; k++)
            {
                sum += _weights[k] * terms[k];
            }

            return beyond * sum;
        }
    }

    /// <param name="turnedBack">Each frame's samples without the carrier's phase.</param>
    public static PointResponse Fit(IReadOnlyList<Arrival> frames, IReadOnlyList<ReceivedFrame> turnedBack)
    {
        int size = Powers.Length;
        var normal = new Complex[size, size];
        var wanted = new Complex[size];
        var terms = new Complex[size];
        (double energy, double samples, double reach) = (0, 0, 0);
        foreach ((Arrival frame, ReceivedFrame received) in frames.Zip(turnedBack))
        {
            Constellation points = frame.OnLine.Constellation;
            (int[] counts, Complex[] sums, double frameEnergy) = SumByPoint(frame, received);
            (energy, samples) = (energy + frameEnergy, samples + counts.Sum());
            foreach (int point in Enumerable.Range(0, points.Order).Where(point => counts[point] > 0))
            {
                Complex x = points[point] - frame.LostMean;
                reach = Math.Max(reach, x.Magnitude);
                Terms(x, terms);
                for (int row = 0; row < size; row++)
                {
                    Complex conjugate = Complex.Conjugate(terms[row]);
                    wanted[row] += conjugate * sums[point];
                    for (int column = 0; column < size; column++)
                    {
                        normal[row, column] += counts[point] * conjugate * terms[column];
                    }
                }
            }
        }

        (Complex[] Weights, double Cost) Solve(int count)
        {
            Matrix<Complex> matrix = CreateMatrix.DenseOfArray(normal).SubMatrix(0, count, 0, count);
            var target = CreateVector.Dense(wanted[..count]);
            var weights = (matrix + CreateMatrix.DenseDiagonal<Complex>(count, Ridge * samples)).Solve(target);
            double left = Math.Max(energy - weights.ConjugateDotProduct(target).Real, 1e-12 * energy);

            // Schwarz's criterion, so that a linear link gets a twin that is exactly linear.
            return ([.. weights], (samples * Math.Log(left)) + (count * Math.Log(samples)));
        }

        return new(TermCounts.Select(Solve).MinBy(fit => fit.Cost).Weights, reach);
    }

    /// <summary>The frame as it would arrive with no noise and no carrier phase, in new arrays.</summary>
    public (float[] I, float[] Q) Apply(Frame onLine, Complex lostMean)
    {
        Constellation points = onLine.Constellation;
        (float[] pointsI, float[] pointsQ) = (new float[points.Order], new float[points.Order]);
        for (int point = 0; point < points.Order; point++)
        {
            Complex y = this[points[point] - lostMean];
            (pointsI[point], pointsQ[point]) = ((float)y.Real, (float)y.Imaginary);
        }

        ReadOnlySpan<ushort> symbols = onLine.Symbols.Span;
        float[] i = GC.AllocateUninitializedArray<float>(symbols.Length),
            q = GC.AllocateUninitializedArray<float>(symbols.Length);
        for (int n = 0; n < symbols.Length; n++)
        {
            (i[n], q[n]) = (pointsI[symbols[n]], pointsQ[symbols[n]]);
        }

        if (onLine.Offsets is var (offsetsI, offsetsQ))
        {
            for (int n = 0; n < symbols.Length; n++)
            {
                if (offsetsI[n] != 0 || offsetsQ[n] != 0)
                {
                    Complex y = this[points[symbols[n]] + new Complex(offsetsI[n], offsetsQ[n]) - lostMean];
                    (i[n], q[n]) = ((float)y.Real, (float)y.Imaginary);
                }
            }
        }

        return (i, q);
    }

    private static (int[] Counts, Complex[] Sums, double Energy) SumByPoint(Arrival frame, ReceivedFrame received)
    {
        int[] counts = new int[frame.OnLine.Constellation.Order];
        var sums = new Complex[counts.Length];
        double energy = 0;
        ReadOnlySpan<ushort> symbols = frame.OnLine.Symbols.Span;
        for (int n = 0; n < symbols.Length; n++)
        {
            if (!frame.IsPilot(n))
            {
                var sample = new Complex(received.I[n], received.Q[n]);
                counts[symbols[n]]++;
                sums[symbols[n]] += sample;
                energy += sample.Power();
            }
        }

        return (counts, sums, energy);
    }

    private static void Terms(Complex x, Span<Complex> terms)
    {
        Complex square = x * x;
        ReadOnlySpan<Complex> powers = [1, x, square, square * x, square * square, square * square * x];
        for (int k = 0; k < terms.Length; k++)
        {
            terms[k] = powers[Powers[k].Plain] * Complex.Conjugate(powers[Powers[k].Conjugate]);
        }
    }
}

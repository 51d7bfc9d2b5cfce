using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra.Double;
using static LabCkf.CkfConstants.Bend;

namespace LabCkf;

/// <summary>
/// How far a link that compresses shifts the cloud of a point x = i + jq: by x·(gain + radial·|x|²) + axial·(i³ + jq³).
/// </summary>
/// <remarks>An amplifier bends the radius, and an IQ modulator bends each axis.</remarks>
internal sealed record Compression(double Gain, double Radial, double Axial)
{
    /// <summary>Fits |y|² − |x|² ≈ σ² + 2x·shift over the points, which no error of phase disturbs.</summary>
    /// <returns>Null on a link that is linear, whatever its gain.</returns>
    public static Compression? Fit(
        Constellation centre,
        IReadOnlyList<Frame> sent,
        IReadOnlyList<ReceivedFrame> received,
        double noiseVariance
    )
    {
        Complex[] points = centre.ToPoints();
        double[] counts = new double[centre.Order],
            sums = new double[centre.Order],
            squares = new double[centre.Order];
        foreach ((Frame frame, ReceivedFrame got) in sent.Zip(received))
        {
            AddExcessPower(frame, got, counts, sums, squares);
        }

        // The variance of |y|² is 2σ²·(|x|² + σ²/2), so outer points say less.
        var weights = new DiagonalMatrix(
            centre.Order,
            centre.Order,
            [.. points.Select(x => 1 / (Power(x) + (noiseVariance / 2)))]
        );
        double symbols = counts.Sum();
        var terms = DenseMatrix.OfRowArrays(
            points.Select(x => new[] { 1, 2 * Power(x), 2 * Power(x) * Power(x), 2 * Dot(x, Cubed(x)) })
        );
        var normal =
            (terms.Transpose() * weights * new DiagonalMatrix(centre.Order, centre.Order, counts) * terms)
            + new DiagonalMatrix(4, 4, [0, .. Enumerable.Repeat(Ridge * symbols, 3)]);
        var moments = terms.Transpose() * weights * new DenseVector(sums);
        var bent = normal.Solve(moments);
        double explained = bent * moments,
            explainedByGain = normal.SubMatrix(0, 2, 0, 2).Solve(moments.SubVector(0, 2)) * moments.SubVector(0, 2);

        var fit = new Compression(bent[1], bent[2], bent[3]);
        bool isReal =
            explained - explainedByGain
            > LeastEvidence * ((weights * new DenseVector(squares)).Sum() - explained) / symbols;
        return isReal && fit.BendEnergy(centre) > LeastShareOfNoise * noiseVariance ? fit : null;
    }

    public Complex Shift(Complex x) => (x * (Gain + (Radial * Power(x)))) + (Axial * Cubed(x));

    /// <summary>The gradient against (i₀, q₀, i₁, q₁ …) of the mean |shift|², at this price.</summary>
    public double[] EnergyGradient(Constellation centre, double price) =>
        centre
            .ToPoints()
            .Select((x, point) => EnergyGradientAt(x) * price * centre.WeightOf(point) / centre.Order)
            .ToCoordinates();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddExcessPower(
        Frame sent,
        ReceivedFrame received,
        double[] counts,
        double[] sums,
        double[] squares
    )
    {
        ReadOnlySpan<ushort> symbols = sent.Symbols.Span;
        ReadOnlySpan<float> i = sent.Constellation.I,
            q = sent.Constellation.Q,
            gotI = received.I,
            gotQ = received.Q;
        for (int n = 0; n < symbols.Length; n++)
        {
            ushort point = symbols[n];
            double excess = (gotI[n] * gotI[n]) + (gotQ[n] * gotQ[n]) - (i[point] * i[point]) - (q[point] * q[point]);
            sums[point] += excess;
            counts[point]++;
            squares[point] += excess * excess;
        }
    }

    private static double Dot(Complex a, Complex b) => (a.Real * b.Real) + (a.Imaginary * b.Imaginary);

    private static double Power(Complex x) => Dot(x, x);

    private static Complex Cubed(Complex x) => new(x.Real * x.Real * x.Real, x.Imaginary * x.Imaginary * x.Imaginary);

    private Complex EnergyGradientAt(Complex x)
    {
        Complex shift = Shift(x),
            alongAxes = new(x.Real * x.Real * shift.Real, x.Imaginary * x.Imaginary * shift.Imaginary);
        return 2
            * ((shift * (Gain + (Radial * Power(x)))) + (2 * Radial * Dot(x, shift) * x) + (3 * Axial * alongAxes));
    }

    // The mean |shift|² that no change of gain could undo. The points have unit power.
    private double BendEnergy(Constellation centre) =>
        centre.MeanOf(point => Power(Shift(centre[point])))
        - Math.Pow(centre.MeanOf(point => Dot(centre[point], Shift(centre[point]))), 2);
}

using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace LabCkf.Dsp;

/// <summary>Fits one <see cref="DriveResponse"/> to several uploads, by Levenberg–Marquardt.</summary>
/// <remarks>
/// Each capture had an equaliser of its own, so each gets its best <see cref="OutputFilter"/> at every trial. Only the
/// distortion can then tell what came before the curve. Where there is none, a price on the weights keeps them at zero.
/// </remarks>
internal sealed class ResponseSearch
{
    // The weights then add about 0.05% to the errors' power.
    private const int SymbolsInAll = 40_000;

    // Two frames of each of several kinds.
    private const int LeastSymbolsEach = 8192;

    private const int MostSteps = 16;
    private const int MostTrials = 8;
    private const double SlopeStep = 0.01;

    // In units of the errors' variance. Less is within what chance gives.
    private const double LeastGain = 8;

    // As a share of the mean curvature, and the factor by which it changes.
    private const double FirstDamping = 1e-3;
    private const double DampingFactor = 6;

    // A link with no noise still has the errors of our own arithmetic.
    private const double LeastErrorPower = 1e-6;

    private readonly SeenWaveform[] _seen;
    private double[] _weights = new double[DriveResponse.Weights];
    private double _damping = FirstDamping;

    private ResponseSearch(IEnumerable<SeenWaveform> seen, int symbolsEach) =>
        _seen = [.. seen.Select(each => each.Last(symbolsEach))];

    public static DriveResponse Fit(IReadOnlyList<SeenWaveform> seen)
    {
        var search = new ResponseSearch(seen, Math.Max(LeastSymbolsEach, SymbolsInAll / seen.Count));

        // With a straight curve the filter has no slope to follow.
        search.Step(DriveResponse.CurveWeights);
        double gain = double.PositiveInfinity;
        for (int step = 1; step < MostSteps && gain > LeastGain; step++)
        {
            gain = search.Step(DriveResponse.Weights);
        }

        return new DriveResponse(search._weights);
    }

    /// <summary>A quick look: the share of the errors that a curve explains, and no filter does.</summary>
    public static double DistortedShare(SeenWaveform seen)
    {
        var search = new ResponseSearch([seen], 2 * LeastSymbolsEach);
        search.Step(DriveResponse.CurveWeights);
        return 1 - (search.ErrorPowers()[0] / Math.Max(LeastErrorPower, search._seen[0].LinearErrorPower()));
    }

    private static double Cost(float[] errors, double[] weights) =>
        TensorPrimitives.SumOfSquares(errors) + TensorPrimitives.SumOfSquares<double>(weights);

    /// <param name="count">Only the first so many weights move.</param>
    /// <returns>What the cost fell by.</returns>
    private double Step(int count)
    {
        double[] scales = [.. ErrorPowers().Select(power => Math.Sqrt(2 / power))];
        float[] errors = Errors(_weights, scales);
        var slopes = new float[count][];
        Parallel.For(0, count, k => slopes[k] = Slope(k, errors, scales));
        Matrix<double> curvature = CreateMatrix.DenseIdentity<double>(count);
        for (int row = 0; row < count; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                curvature[row, column] += TensorPrimitives.Dot(slopes[row], slopes[column]);
                curvature[column, row] = curvature[row, column];
            }
        }

        var downhill = CreateVector.Dense(count, k => -TensorPrimitives.Dot(slopes[k], errors) - _weights[k]);
        for (int trial = 0; trial < MostTrials; trial++, _damping *= DampingFactor)
        {
            Matrix<double> damping = CreateMatrix.DenseDiagonal(count, _damping * curvature.Trace() / count);
            Vector<double> move = (curvature + damping).Solve(downhill);
            double[] moved = [.. _weights.Select((weight, k) => k < count ? weight + move[k] : weight)];
            double gain = Cost(errors, _weights) - Cost(Errors(moved, scales), moved);
            if (gain > 0)
            {
                (_weights, _damping) = (moved, _damping / DampingFactor);
                return gain;
            }
        }

        _damping = FirstDamping;
        return 0;
    }

    private float[] Slope(int weight, float[] errors, double[] scales)
    {
        double[] moved = [.. _weights];
        moved[weight] += SlopeStep;
        float[] slope = Errors(moved, scales);
        TensorPrimitives.Subtract(slope, errors, slope);
        TensorPrimitives.Multiply(slope, (float)(1 / SlopeStep), slope);
        return slope;
    }

    private double[] ErrorPowers()
    {
        using var scratch = new Scratch();
        var response = new DriveResponse(_weights);
        return [.. _seen.Select(seen => Math.Max(LeastErrorPower, seen.Explain(response, scratch).Errors.MeanPower()))];
    }

    /// <summary>Those of I and of Q of all the uploads in a row, each upload's times its scale.</summary>
    private float[] Errors(double[] weights, double[] scales)
    {
        var response = new DriveResponse(weights);
        float[] all = GC.AllocateUninitializedArray<float>(2 * _seen.Sum(seen => seen.Inside.Length));
        int done = 0;
        foreach ((SeenWaveform seen, double scale) in _seen.Zip(scales))
        {
            using var scratch = new Scratch();
            Signal errors = seen.Explain(response, scratch).Errors.Scale(scale);
            errors.I.CopyTo(all.AsSpan(done));
            errors.Q.CopyTo(all.AsSpan(done + errors.Length));
            done += 2 * errors.Length;
        }

        return all;
    }
}

using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>The measurement update of a cubature Kalman filter whose 2n points are the pairs w ± dᵢ.</summary>
/// <remarks>
/// <code>
/// t̂ = mean(t)    S = cov(t) + R·I    C = cov(w, t)    (over all 2n points, divided by 2n)
/// w ← w + C·S⁻¹·(z − t̂) = w + Σ weightᵢ·dᵢ
/// </code>
/// The directions never enter, so one update serves a Cholesky factor's columns and a Hadamard matrix's rows alike.
/// With D = (T₊ − T₋)/(2√n) and E = ((T₊ + T₋)/2 − t̂)/√n, S = DᵀD + EᵀE + R·I. No inverse is formed.
/// Fill <see cref="Plus"/> and <see cref="Minus"/>, then call <see cref="Solve"/>. The object can be filled again.
/// </remarks>
internal sealed class CubatureUpdate
{
    private readonly int _pairs;
    private readonly Matrix32 _points,
        _covariance,
        _factor,
        _whitened;

    public CubatureUpdate(int pairs, int measurements)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(pairs);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(measurements);
        _pairs = pairs;
        _points = new Matrix32(2 * pairs, measurements);
        _covariance = new Matrix32(measurements, measurements);
        _factor = new Matrix32(measurements, measurements);
        _whitened = new Matrix32(measurements, pairs + 1);
    }

    /// <summary>
    /// After <see cref="Solve"/>: V, a row for each measurement. With dᵢ = √n·L[:, i], the covariance loses L·VᵀV·Lᵀ.
    /// </summary>
    public Matrix32 WhitenedSlopes => _whitened.Block(0, 0, _whitened.Rows, _pairs);

    /// <summary>A row for each <see cref="Plus"/>. <see cref="Solve"/> turns it into D.</summary>
    public Matrix32 PlusRows => _points.Block(0, 0, _pairs, _points.Columns);

    /// <summary>A row for each <see cref="Minus"/>. <see cref="Solve"/> turns it into E.</summary>
    public Matrix32 MinusRows => _points.Block(_pairs, 0, _pairs, _points.Columns);

    /// <summary>The floats in each of the matrices that an update of this size holds.</summary>
    public static long[] StoredElements(int pairs, int measurements) =>
        [
            Matrix32.StoredElements(2 * pairs, measurements),
            Matrix32.StoredElements(measurements, measurements),
            Matrix32.StoredElements(measurements, measurements),
            Matrix32.StoredElements(measurements, pairs + 1),
        ];

    /// <summary>The measurements that w + dᵢ predicts.</summary>
    public Span<float> Plus(int pair) => PlusRows.Row(pair);

    /// <summary>The measurements that w − dᵢ predicts.</summary>
    public Span<float> Minus(int pair) => MinusRows.Row(pair);

    /// <summary>Uses up the predictions.</summary>
    /// <param name="observed">z, one value for each measurement.</param>
    /// <param name="noiseVariance">R.</param>
    /// <returns>Null if a prediction is not finite or the result would not be.</returns>
    public CubatureCorrection? Solve(ReadOnlySpan<float> observed, double noiseVariance)
    {
        int measurements = _points.Columns;
        ArgumentOutOfRangeException.ThrowIfNotEqual(observed.Length, measurements);
        float[] mean = MeanPrediction();
        SplitPairs(mean);
        _covariance.Clear();
        MatrixProduct.AddGram(_covariance, 1, _points);
        if (
            Cholesky32.FactorRepairing(_covariance, [.. Enumerable.Repeat((float)noiseVariance, measurements)], _factor)
            is not double addedNoise
        )
        {
            return null;
        }

        // The innovation rides along as a last column, so one solve whitens both.
        PlusRows.CopyTransposedTo(WhitenedSlopes);
        for (int measurement = 0; measurement < measurements; measurement++)
        {
            _whitened[measurement, _pairs] = observed[measurement] - mean[measurement];
        }

        Cholesky32.SolveTransposed(_factor, _whitened);
        float[] weights = new float[_pairs];
        Workers.RunColumns(WhitenedSlopes, (first, pairs) =>
        {
            Span<float> sums = weights.AsSpan(first, pairs);
            for (int measurement = 0; measurement < measurements; measurement++)
            {
                ReadOnlySpan<float> row = _whitened.Row(measurement);
                TensorPrimitives.MultiplyAdd(row.Slice(first, pairs), row[_pairs] / MathF.Sqrt(_pairs), sums, sums);
            }
        });

        return TensorPrimitives.IsFiniteAll<float>(weights) ? new CubatureCorrection(weights, addedNoise) : null;
    }

    // Summed as departures from one point: the spread can be a tiny part of the mean, and a float sum would lose it.
    private float[] MeanPrediction()
    {
        float[] mean = new float[_points.Columns];
        Workers.RunColumns(_points, (first, columns) =>
        {
            Matrix32 band = _points.Block(0, first, _points.Rows, columns);
            Span<float> sum = mean.AsSpan(first, columns);
            Span<float> departure = stackalloc float[columns];
            for (int point = 1; point < band.Rows; point++)
            {
                TensorPrimitives.Subtract(band.Row(point), band.Row(0), departure);
                TensorPrimitives.Add(sum, departure, sum);
            }

            TensorPrimitives.MultiplyAdd(sum, 1f / band.Rows, band.Row(0), sum);
        });
        return mean;
    }

    private void SplitPairs(float[] mean)
    {
        float scale = 0.5f / MathF.Sqrt(_pairs);
        Workers.RunRows(PlusRows, pair =>
        {
            using var above = new RentedFloats(mean.Length);
            Span<float> plus = Plus(pair);
            Span<float> minus = Minus(pair);
            TensorPrimitives.Subtract(plus, mean, above.Span);
            TensorPrimitives.Subtract(plus, minus, plus);
            TensorPrimitives.Multiply(plus, scale, plus);
            TensorPrimitives.Subtract(minus, mean, minus);
            TensorPrimitives.AddMultiply(minus, above.Span, scale, minus);
        });
    }
}

/// <param name="Weights">The state moves by Σ Weights[i]·dᵢ.</param>
/// <param name="AddedNoiseVariance">What had to be added to R to keep S positive definite; usually zero.</param>
internal sealed record CubatureCorrection(float[] Weights, double AddedNoiseVariance);

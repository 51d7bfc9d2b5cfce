using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// A cubature Kalman filter for a state that follows a random walk, with a full covariance in single precision.
/// </summary>
/// <remarks>
/// A step is <see cref="DrawPoints"/>, then the caller fills <see cref="Predictions"/>, then <see cref="Correct"/>.
/// Only <see cref="Correct"/> changes the state and the covariance, so a step can be abandoned before it.
/// </remarks>
internal sealed class FullCovarianceFilter
{
    private readonly float[] _state;
    private readonly Matrix32 _covariance,
        _offsets,
        _gain;
    private float[]? _addedVariance;
    private double _repair;

    /// <param name="variances">The diagonal of P₀.</param>
    public FullCovarianceFilter(ReadOnlySpan<float> state, ReadOnlySpan<float> variances, int measurements)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(variances.Length, state.Length);
        _state = state.ToArray();
        _covariance = new Matrix32(Size, Size);
        _offsets = new Matrix32(Size, Size);
        _gain = new Matrix32(measurements, Size);
        Predictions = new CubatureUpdate(Size, measurements);
        for (int n = 0; n < Size; n++)
        {
            _covariance[n, n] = variances[n];
        }
    }

    public int Size => _state.Length;

    public ReadOnlySpan<float> State => _state;

    public CubatureUpdate Predictions { get; }

    /// <summary>A row for each <see cref="Offset"/>. Not to be changed.</summary>
    public Matrix32 Offsets => _offsets;

    /// <summary>The floats in each of the matrices that a filter of this size holds.</summary>
    public static long[] StoredElements(int size, int measurements) =>
        [
            Matrix32.StoredElements(size, size),
            Matrix32.StoredElements(size, size),
            Matrix32.StoredElements(measurements, size),
            .. CubatureUpdate.StoredElements(size, measurements),
        ];

    public float Covariance(int row, int column) => _covariance[Math.Min(row, column), Math.Max(row, column)];

    /// <summary>
    /// After <see cref="DrawPoints"/>: dᵢ = √N·chol(P + Q)[:, i], for the points w ± dᵢ. Its first i elements are zero.
    /// </summary>
    public ReadOnlySpan<float> Offset(int pair) => _offsets.Row(pair);

    /// <param name="processVariances">The diagonal of Q.</param>
    public void DrawPoints(ReadOnlySpan<float> processVariances)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(processVariances.Length, Size);
        _repair = Cholesky32.FactorRepairing(_covariance, processVariances, _offsets)
            ?? throw new BadInputException(
                "The filter's covariance has outgrown single precision. "
                    + "Lower its initial variance or its process noise."
            );
        _addedVariance = new float[Size];
        TensorPrimitives.Add(processVariances, (float)_repair, _addedVariance);
        Workers.RunRows(_offsets, pair =>
        {
            Span<float> offset = _offsets.Row(pair)[pair..];
            TensorPrimitives.Multiply(offset, MathF.Sqrt(Size), offset);
        });
    }

    /// <param name="observed">The value that each measurement took.</param>
    /// <param name="noiseVariance">R, the same for each measurement.</param>
    public FilterStep Correct(ReadOnlySpan<float> observed, double noiseVariance)
    {
        float[] addedVariance = _addedVariance
            ?? throw new InvalidOperationException("Draw the points before each correction.");
        _addedVariance = null;
        if (Predictions.Solve(observed, noiseVariance) is not { } correction)
        {
            return new FilterStep(Skipped: true, 0, 0);
        }

        float[] moved = new float[Size];
        for (int pair = 0; pair < Size; pair++)
        {
            TensorPrimitives.MultiplyAdd(
                Offset(pair)[pair..],
                correction.Weights[pair],
                moved.AsSpan(pair),
                moved.AsSpan(pair)
            );
        }

        TensorPrimitives.Add(moved, _state, moved);
        _gain.Clear();
        MatrixProduct.Add(_gain, 1 / MathF.Sqrt(Size), Predictions.WhitenedSlopes, _offsets, ProductForm.UpperB);
        if (!TensorPrimitives.IsFiniteAll<float>(moved) || !CanBeSquared(_gain))
        {
            return new FilterStep(Skipped: true, 0, 0);
        }

        moved.CopyTo(_state, 0);
        for (int n = 0; n < Size; n++)
        {
            _covariance[n, n] += addedVariance[n];
        }

        MatrixProduct.AddGram(_covariance, -1, _gain);
        return new FilterStep(Skipped: false, _repair, correction.AddedNoiseVariance);
    }

    /// <summary>
    /// The size, the state, then the covariance's upper triangle row by row, as little-endian floats.
    /// </summary>
    public void Save(BinaryWriter writer)
    {
        writer.Write(Size);
        writer.Write(MemoryMarshal.AsBytes(State));
        for (int row = 0; row < Size; row++)
        {
            writer.Write(MemoryMarshal.AsBytes(_covariance.Row(row)[row..]));
        }
    }

    public void Load(BinaryReader reader)
    {
        int size = reader.ReadInt32();
        if (size != Size)
        {
            throw new BadInputException(
                $"The checkpoint holds {size} weights, but these settings need {Size}. "
                    + "Resume with the run's own settings."
            );
        }

        _addedVariance = null;
        reader.ReadExactly(MemoryMarshal.AsBytes(_state.AsSpan()));
        for (int row = 0; row < Size; row++)
        {
            reader.ReadExactly(MemoryMarshal.AsBytes(_covariance.Row(row)[row..]));
        }
    }

    private static bool CanBeSquared(Matrix32 matrix)
    {
        float[] squares = new float[matrix.Rows];
        Workers.RunRows(matrix, row => squares[row] = TensorPrimitives.SumOfSquares(matrix.Row(row)));
        return TensorPrimitives.Sum<float>(squares) < float.MaxValue / 4;
    }
}

/// <param name="Skipped">The predictions or the result were not finite, and nothing was changed.</param>
/// <param name="AddedStateVariance">
/// What had to be added to P's diagonal to keep it positive definite; usually zero.
/// </param>
/// <param name="AddedNoiseVariance">Likewise for R.</param>
internal readonly record struct FilterStep(bool Skipped, double AddedStateVariance, double AddedNoiseVariance);

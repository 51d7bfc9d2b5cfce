using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// One step of a cubature Kalman filter whose covariance is held at s²·I, as if Q undid each correction.
/// </summary>
/// <remarks>
/// The points are w ± s·hᵢ, the hᵢ being rows of a Hadamard matrix with seeded column order and signs. Any orthogonal
/// turn of the usual points is still a third-degree rule, and this one moves every coordinate a little where they throw
/// one far away.
/// </remarks>
internal sealed class HeldCovarianceFilter
{
    private readonly int[] _columns;
    private readonly double[] _steps;

    public HeldCovarianceFilter(int dimension, double spread, ulong seed)
    {
        var random = new SeededRandom(seed);
        (Pairs, Spread) = (PairsFor(dimension), spread);
        _columns = [.. Enumerable.Range(0, Pairs)];
        random.Shuffle<int>(_columns);
        _steps = [.. Enumerable.Range(0, dimension).Select(_ => random.Next(2) == 0 ? spread : -spread)];
    }

    public int Pairs { get; }

    /// <summary>s.</summary>
    public double Spread { get; }

    /// <summary>The number of ± pairs in the whole rule: the dimension, rounded up to a power of two.</summary>
    public static int PairsFor(int dimension) => (int)BitOperations.RoundUpToPowerOf2((uint)dimension);

    /// <summary>s·hᵢ.</summary>
    public double[] Direction(int pair)
    {
        double[] direction = new double[_steps.Length];
        for (int k = 0; k < direction.Length; k++)
        {
            direction[k] = BitOperations.PopCount((uint)(pair & _columns[k])) % 2 == 0 ? _steps[k] : -_steps[k];
        }

        return direction;
    }

    /// <summary>C·S⁻¹·(z − t̂), to be added to the state. Null if a measurement is not finite.</summary>
    /// <param name="measured">For point 2i, w + s·hᵢ, and point 2i + 1, w − s·hᵢ: its batch of measurements.</param>
    /// <param name="observed">z.</param>
    /// <param name="noiseVariance">R.</param>
    public double[]? Correction(IReadOnlyList<float[]> measured, ReadOnlySpan<float> observed, double noiseVariance)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(measured.Count, 2 * Pairs);
        var update = new CubatureUpdate(Pairs, observed.Length);
        for (int pair = 0; pair < Pairs; pair++)
        {
            measured[2 * pair].CopyTo(update.Plus(pair));
            measured[(2 * pair) + 1].CopyTo(update.Minus(pair));
        }

        if (update.Solve(observed, noiseVariance) is not { } solved)
        {
            return null;
        }

        double[] correction = new double[_steps.Length];
        for (int pair = 0; pair < Pairs; pair++)
        {
            TensorPrimitives.MultiplyAdd(Direction(pair), solved.Weights[pair], correction, correction);
        }

        return correction;
    }
}

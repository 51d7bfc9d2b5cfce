using System.Numerics.Tensors;
using static LabCkf.CkfConstants.Evidence;

namespace LabCkf;

/// <summary>
/// A fading average of noisy vectors, shrunk towards zero by the share of it that noise explains (James and Stein).
/// </summary>
/// <param name="freedom">The dimension of the subspace that the vectors lie in, if they do not fill the whole.</param>
internal sealed class ShrunkAverage(int dimension, int freedom = int.MaxValue)
{
    private readonly double[] _sum = new double[dimension];
    private double _weight,
        _noise;

    /// <summary>Zero until the samples agree by more than chance.</summary>
    public double[] Estimate()
    {
        // Laurent and Massart's bound on the χ² tail, which holds for one dimension as for many.
        double rarity = LogOddsAgainstChance / Math.Min(dimension, freedom),
            chance = _noise * (1 + (2 * Math.Sqrt(rarity)) + (2 * rarity));
        double squaredLength = TensorPrimitives.SumOfSquares<double>(_sum);
        double scale = squaredLength > chance ? (1 - (chance / squaredLength)) / _weight : 0;
        return [.. _sum.Select(value => value * scale)];
    }

    public void Fade(double memory)
    {
        TensorPrimitives.Multiply(_sum, memory, _sum);
        _weight *= memory;
        _noise *= memory * memory;
    }

    public void Add(ReadOnlySpan<double> sample, double weight)
    {
        TensorPrimitives.MultiplyAdd(sample, weight, _sum, _sum);
        _weight += weight;
        _noise += weight * weight * TensorPrimitives.SumOfSquares(sample);
    }

    public void Save(BinaryWriter writer) => writer.WriteDoubles([_weight, _noise, .. _sum]);

    public void Load(BinaryReader reader)
    {
        (_weight, _noise) = (reader.ReadDouble(), reader.ReadDouble());
        reader.ReadDoubles(_sum);
    }
}

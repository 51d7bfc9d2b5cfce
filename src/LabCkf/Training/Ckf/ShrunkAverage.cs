using System.Numerics.Tensors;

namespace LabCkf;

/// <summary>A fading average of noisy vectors, shrunk towards zero by the share of it that noise explains (James and Stein).</summary>
internal sealed class ShrunkAverage(int dimension)
{
    // The average is looked at in every iteration, and each false alarm pushes the constellation astray.
    private const double DeviationsBeyondChance = 4;

    private readonly double[] _sum = new double[dimension];
    private double _weight, _noise;

    /// <summary>Zero until the samples agree by more than chance.</summary>
    public double[] Estimate()
    {
        // Pure noise gives a squared length that scatters about its mean by √(2/n) of it.
        double squaredLength = TensorPrimitives.SumOfSquares<double>(_sum), chance = _noise * (1 + (DeviationsBeyondChance * Math.Sqrt(2.0 / dimension)));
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

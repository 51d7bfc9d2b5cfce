using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// Points in the complex plane at unit mean power, with or without labels and probabilities. Immutable.
/// </summary>
internal sealed class Constellation
{
    public const int MinOrder = 4;
    public const int MaxOrder = 1024;
    public const double SymmetryTolerance = 0.01;

    // A point that is never sent still needs a finite surprisal.
    private const double LeastProbability = 1e-30;

    // Probabilities that differ by less than this share are taken for equal, as after rounding in a file.
    private const double EqualProbabilities = 1e-9;

    private readonly double[] _coordinates;
    private readonly double[]? _probabilities;
    private readonly float[] _surprisalNats;
    private readonly float[] _i;
    private readonly float[] _q;
    private int _symmetry;

    /// <param name="coordinates">i₀, q₀, i₁, q₁ … at any power.</param>
    /// <param name="labels">Each point's bits as a number: a permutation of 0 to M − 1, M being a power of two.</param>
    /// <param name="probabilities">How often each point is sent, on any scale. Null for equally often.</param>
    public Constellation(
        ReadOnlySpan<double> coordinates,
        IReadOnlyList<int>? labels = null,
        IReadOnlyList<double>? probabilities = null
    )
    {
        int order = coordinates.Length / 2;
        if (coordinates.Length % 2 != 0 || order is < MinOrder or > MaxOrder)
        {
            throw new BadInputException(
                $"A constellation needs {MinOrder} to {MaxOrder} points, each with I and Q; this one has {order}."
            );
        }

        if (
            labels is not null
            && !(BitOperations.IsPow2(order) && labels.Order().SequenceEqual(Enumerable.Range(0, order)))
        )
        {
            throw new BadInputException(
                "Labels need a power-of-two number of points and each bit pattern exactly once. "
                    + "Correct them or leave them out."
            );
        }

        _coordinates = coordinates.ToArray();
        _probabilities = Normalised(probabilities, order);
        _surprisalNats = [.. (_probabilities ?? []).Select(p => (float)-Math.Log(Math.Max(p, LeastProbability)))];
        EntropyBits = _probabilities?.Sum(p => p > 0 ? -p * Math.Log2(p) : 0) ?? Math.Log2(order);
        ScaleToUnitPower(_coordinates, _probabilities);
        _i = new float[order];
        _q = new float[order];
        for (int point = 0; point < order; point++)
        {
            _i[point] = (float)_coordinates[2 * point];
            _q[point] = (float)_coordinates[(2 * point) + 1];
        }

        Labels = labels?.ToArray();
    }

    public int Order => _i.Length;

    /// <summary>log₂M, the width of a label.</summary>
    public double LabelBits => Math.Log2(Order);

    /// <summary>H(X), the most that a symbol can carry.</summary>
    public double EntropyBits { get; }

    /// <summary>They add up to 1. Null if the points are equally likely.</summary>
    public IReadOnlyList<double>? Probabilities => _probabilities;

    /// <summary>i₀, q₀, i₁, q₁ …</summary>
    public ReadOnlySpan<double> Coordinates => _coordinates;

    public ReadOnlySpan<float> I => _i;

    public ReadOnlySpan<float> Q => _q;

    public PointSet Points => new(_i, _q) { SurprisalNats = _surprisalNats };

    public IReadOnlyList<int>? Labels { get; }

    /// <summary>The largest k for which 1/k of a turn brings every point within 0.01 of a point.</summary>
    public int Symmetry =>
        _symmetry > 0 ? _symmetry : _symmetry = new RotationalSymmetry(this).LargestFold(SymmetryTolerance);

    /// <summary>The outermost point's power over the mean, before any pulse shaping.</summary>
    public double PaprDb => 20 * Math.Log10(Enumerable.Range(0, Order).Max(point => this[point].Magnitude));

    public Complex this[int point] => new(_coordinates[2 * point], _coordinates[(2 * point) + 1]);

    /// <summary>Scales i₀, q₀, i₁, q₁ … in place to unit mean power.</summary>
    public static void ScaleToUnitPower(Span<double> coordinates, ReadOnlySpan<double> probabilities = default)
    {
        double energy = 0;
        for (int k = 0; k < coordinates.Length; k++)
        {
            double weight = probabilities.IsEmpty ? 1 : probabilities[k / 2] * probabilities.Length;
            energy += weight * coordinates[k] * coordinates[k];
        }

        if (!double.IsNormal(energy))
        {
            throw new BadInputException(
                "A constellation's points must be finite and not all zero. Check its coordinates."
            );
        }

        // Points already at unit power keep every bit, so that saving and loading changes nothing.
        double scale = Math.Sqrt(coordinates.Length / 2 / energy);
        if (Math.Abs(scale - 1) > 1e-13)
        {
            foreach (ref double coordinate in coordinates)
            {
                coordinate *= scale;
            }
        }
    }

    public Constellation WithLabels(IReadOnlyList<int>? labels) => new(_coordinates, labels, _probabilities);

    /// <summary>The same shape, scaled back to unit power.</summary>
    public Constellation WithProbabilities(IReadOnlyList<double>? probabilities) =>
        new(_coordinates, Labels, probabilities);

    public double ProbabilityOf(int point) => _probabilities?[point] ?? (1.0 / Order);

    /// <summary>Turns a gradient on these points into the gradient through the scaling to unit power.</summary>
    public void HoldPower(Span<double> gradient)
    {
        double outward = TensorPrimitives.Dot(gradient, Coordinates) / Order;
        ReadOnlySpan<double> powerGradient = _probabilities is null
            ? Coordinates
            : [.. _coordinates.Select((coordinate, k) => coordinate * _probabilities[k / 2] * Order)];
        TensorPrimitives.MultiplyAdd(powerGradient, -outward, gradient, gradient);
    }

    /// <summary>
    /// Whether 1/<paramref name="fold"/> of a turn brings every point within <paramref name="tolerance"/> of a point.
    /// </summary>
    public bool HasSymmetry(int fold, double tolerance) => new RotationalSymmetry(this).Holds(fold, tolerance);

    private static double[]? Normalised(IReadOnlyList<double>? weights, int order)
    {
        if (weights is null)
        {
            return null;
        }

        double total = weights.Sum();
        if (weights.Count != order || !weights.All(weight => weight >= 0) || !double.IsNormal(total))
        {
            throw new BadInputException(
                $"A constellation of {order} points needs {order} probabilities, none negative and not all zero. "
                    + "Correct them or leave them out."
            );
        }

        // Those that add up to 1 keep every bit, so that saving and loading changes nothing.
        double scale = Math.Abs(total - 1) > 1e-13 ? 1 / total : 1;
        bool areEqual = weights.Max() - weights.Min() <= EqualProbabilities * weights.Max();
        return areEqual ? null : [.. weights.Select(weight => weight * scale)];
    }
}

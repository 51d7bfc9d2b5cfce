using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Equally likely points in the complex plane at unit mean power, with or without bit labels. Immutable.</summary>
internal sealed class Constellation
{
    public const int MinOrder = 4;
    public const int MaxOrder = 1024;
    public const double SymmetryTolerance = 0.01;

    private readonly double[] _coordinates;
    private readonly float[] _i;
    private readonly float[] _q;
    private int _symmetry;

    /// <param name="coordinates">i₀, q₀, i₁, q₁ … at any power.</param>
    /// <param name="labels">Each point's bits as a number: a permutation of 0 to M − 1, M being a power of two.</param>
    public Constellation(ReadOnlySpan<double> coordinates, IReadOnlyList<int>? labels = null)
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
                "Labels need a power-of-two number of points and each bit pattern exactly once. Correct them or leave them out."
            );
        }

        _coordinates = coordinates.ToArray();
        ScaleToUnitPower(_coordinates);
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

    /// <summary>log₂M, the most that a symbol can carry.</summary>
    public double BitsPerSymbol => Math.Log2(Order);

    /// <summary>i₀, q₀, i₁, q₁ …</summary>
    public ReadOnlySpan<double> Coordinates => _coordinates;

    public ReadOnlySpan<float> I => _i;

    public ReadOnlySpan<float> Q => _q;

    public PointSet Points => new(_i, _q);

    public IReadOnlyList<int>? Labels { get; }

    /// <summary>The largest k for which 1/k of a turn brings every point within 0.01 of a point.</summary>
    public int Symmetry => _symmetry > 0 ? _symmetry : _symmetry = FindSymmetry();

    /// <summary>The outermost point's power over the mean, before any pulse shaping.</summary>
    public double PaprDb => 20 * Math.Log10(Enumerable.Range(0, Order).Max(point => this[point].Magnitude));

    public Complex this[int point] => new(_coordinates[2 * point], _coordinates[(2 * point) + 1]);

    /// <summary>Scales i₀, q₀, i₁, q₁ … in place to unit mean power.</summary>
    public static void ScaleToUnitPower(Span<double> coordinates)
    {
        double energy = 0;
        foreach (double coordinate in coordinates)
        {
            energy += coordinate * coordinate;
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

    public Constellation WithLabels(IReadOnlyList<int>? labels) => new(_coordinates, labels);

    /// <summary>Turns a slope on these points into the slope through the scaling to unit power, by removing its radial part.</summary>
    public void HoldPower(Span<double> slope) =>
        TensorPrimitives.MultiplyAdd(Coordinates, -TensorPrimitives.Dot(slope, Coordinates) / Order, slope, slope);

    /// <summary>Whether 1/<paramref name="fold"/> of a turn brings every point within <paramref name="tolerance"/> of a point.</summary>
    public bool HasSymmetry(int fold, double tolerance)
    {
        Complex[] points = [.. Enumerable.Range(0, Order).Select(point => this[point])];
        Complex turn = Complex.FromPolarCoordinates(1, Math.Tau / fold);
        return points.All(point => points.Any(other => ((point * turn) - other).Magnitude <= tolerance));
    }

    private int FindSymmetry()
    {
        for (int fold = Order; fold > 1; fold--)
        {
            if (HasSymmetry(fold, SymmetryTolerance))
            {
                return fold;
            }
        }

        return 1;
    }
}

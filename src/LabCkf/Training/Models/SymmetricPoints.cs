using System.Numerics;

namespace LabCkf;

/// <summary>One point in k is free, and the others are its copies, turned by multiples of 1/k of a turn. The start's order and labels are kept.</summary>
internal sealed class SymmetricPoints : IConstellationModel, ITangent
{
    private readonly Constellation _start;
    private readonly Complex[] _turns;

    // For each free point, where it and each of its copies stand in the constellation.
    private readonly int[][] _orbits;

    public SymmetricPoints(Constellation start, int fold)
    {
        RequireWholeSectors(start.Order, fold);
        (_start, _turns) = (start, Turns(fold));
        _orbits = FindOrbits()
            ?? throw new BadInputException(
                $"The start constellation does not map onto itself under 1/{fold} of a turn, to within {Constellation.SymmetryTolerance.ToString(System.Globalization.CultureInfo.InvariantCulture)}. Start from one that does, or leave out the start or the symmetry."
            );
    }

    public double[] Start => FromPoints(_start.Coordinates.ToArray());

    public int Symmetry => _turns.Length;

    public static void RequireWholeSectors(int order, int fold)
    {
        if (order % fold != 0)
        {
            throw new BadInputException(
                $"{order} points cannot have {fold}-fold symmetry. Choose an order that is a multiple of {fold}, or a lower symmetry."
            );
        }
    }

    /// <summary>QAM where it has the symmetry, and otherwise the innermost points of the square grid, taken an orbit at a time.</summary>
    public static Constellation SymmetricQam(int order, int fold)
    {
        RequireWholeSectors(order, fold);
        Constellation qam = Qam.Create(order);
        IEnumerable<Complex> sector = Enumerable
            .Range(0, 400)
            .Select(cell => new Complex((2 * (cell / 20)) - 19, (2 * (cell % 20)) - 19))
            .Where(point => point.Phase > 0 && point.Phase < Math.Tau / fold)
            .OrderBy(point => point.Magnitude)
            .Take(order / fold);
        return qam.Symmetry % fold == 0
            ? qam
            : sector.SelectMany(point => Turns(fold).Select(turn => point * turn)).ToConstellation();
    }

    public Constellation Build(ReadOnlySpan<double> parameters)
    {
        double[] coordinates = new double[2 * _start.Order];
        for (int free = 0; free < _orbits.Length; free++)
        {
            foreach ((int point, Complex turn) in _orbits[free].Zip(_turns))
            {
                Complex copy = new Complex(parameters[2 * free], parameters[(2 * free) + 1]) * turn;
                (coordinates[2 * point], coordinates[(2 * point) + 1]) = (copy.Real, copy.Imaginary);
            }
        }

        return new Constellation(coordinates, _start.Labels);
    }

    public void Constrain(Span<double> parameters) => Constellation.ScaleToUnitPower(parameters);

    public ITangent TangentAt(ReadOnlySpan<double> parameters) => this;

    public double[] ToParameters(double[] move) => move;

    public double[] FromPoints(double[] change) =>
        [
            .. _orbits
                .Select(orbit =>
                    orbit
                        .Zip(_turns, (point, turn) => new Complex(change[2 * point], change[(2 * point) + 1]) / turn)
                        .Aggregate(Complex.Add) / Symmetry
                )
                .SelectMany(mean => new[] { mean.Real, mean.Imaginary }),
        ];

    // Half and quarter turns come out exact.
    private static Complex[] Turns(int fold) =>
        [
            .. Enumerable
                .Range(0, fold)
                .Select(step => double.SinCosPi(2.0 * step / fold))
                .Select(turn => new Complex(turn.CosPi, turn.SinPi)),
        ];

    // Shaping for GMI can put two points in one place, so each point is taken only once.
    private int[][]? FindOrbits()
    {
        List<int> left = [.. Enumerable.Range(0, _start.Order)];
        int[][] orbits = new int[_start.Order / Symmetry][];
        foreach (ref int[] orbit in orbits.AsSpan())
        {
            Complex free = _start[left[0]];
            orbit = new int[Symmetry];
            for (int step = 0; step < orbit.Length; step++)
            {
                Complex copy = free * _turns[step];
                orbit[step] = left.MinBy(point => (_start[point] - copy).Magnitude);
                left.Remove(orbit[step]);
                if ((_start[orbit[step]] - copy).Magnitude > Symmetry * Constellation.SymmetryTolerance)
                {
                    return null;
                }
            }
        }

        return orbits;
    }
}

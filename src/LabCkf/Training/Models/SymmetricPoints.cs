using System.Numerics;

namespace LabCkf;

/// <summary>One point in k is free, and the others are its copies, turned by multiples of 1/k of a turn.</summary>
/// <remarks>The start's order, labels and probabilities are kept.</remarks>
internal sealed class SymmetricPoints : IConstellationModel, ITangent
{
    // Probabilities in a file are rounded, so those of an orbit may differ by this share of the mean probability.
    private const double ProbabilityTolerance = 0.01;

    private readonly Constellation _start;
    private readonly Complex[] _turns;

    // For each free point, where it and each of its copies stand in the constellation.
    private readonly int[][] _orbits;

    public SymmetricPoints(Constellation start, int fold)
    {
        RequireWholeSectors(start.Order, fold);
        _turns = Turns(fold);
        _orbits = FindOrbits(start, fold)
            ?? throw new BadInputException(
                $"The start constellation does not map onto itself under 1/{fold} of a turn, to within "
                    + $"{Constellation.SymmetryTolerance.ToString(System.Globalization.CultureInfo.InvariantCulture)}. "
                    + "Start from one that does, or leave out the start or the symmetry."
            );
        _start = start.Probabilities is null ? start : start.WithProbabilities(EqualOnOrbits(start));
        Probabilities = _start.Probabilities is null
            ? null
            : [.. _orbits.Select(orbit => orbit.Sum(_start.ProbabilityOf))];
    }

    public double[] Start => FromPoints(_start.Coordinates.ToArray());

    public int Symmetry => _turns.Length;

    public IReadOnlyList<double>? Probabilities { get; }

    public static void RequireWholeSectors(int order, int fold)
    {
        if (order % fold != 0)
        {
            throw new BadInputException(
                $"{order} points cannot have {fold}-fold symmetry. "
                    + $"Choose an order that is a multiple of {fold}, or a lower symmetry."
            );
        }
    }

    /// <summary>
    /// QAM where it has the symmetry, and otherwise the innermost points of the square grid, taken an orbit at a time.
    /// </summary>
    public static Constellation SymmetricQam(int order, int fold)
    {
        RequireWholeSectors(order, fold);
        Constellation qam = Qam.Create(order);
        IEnumerable<Complex> sector = Enumerable
            .Range(0, 1600)
            .Select(cell => new Complex((2 * (cell / 40)) - 39, (2 * (cell % 40)) - 39))
            .Where(point => point.Phase > 0 && point.Phase < Math.Tau / fold)
            .OrderBy(point => point.Magnitude)
            .Take(order / fold);
        return qam.Symmetry % fold == 0
            ? qam
            : sector.SelectMany(point => Turns(fold).Select(turn => point * turn)).ToConstellation();
    }

    /// <summary>Each set of points that turn into one another, or null if the symmetry is lacking.</summary>
    public static int[][]? FindOrbits(Constellation points, int fold)
    {
        // Shaping for GMI can put two points in one place, so each is taken only once, and by its probability too.
        List<int> left = [.. Enumerable.Range(0, points.Order)];
        Complex[] turns = Turns(fold);
        int[][] orbits = new int[points.Order / fold][];
        foreach (ref int[] orbit in orbits.AsSpan())
        {
            int free = left[0];
            orbit = new int[fold];
            for (int step = 0; step < orbit.Length; step++)
            {
                Complex copy = points[free] * turns[step];
                orbit[step] = left.MinBy(point =>
                    (points[point] - copy).Magnitude
                    + Math.Abs(points.ProbabilityOf(point) - points.ProbabilityOf(free))
                );
                left.Remove(orbit[step]);
                if ((points[orbit[step]] - copy).Magnitude > fold * Constellation.SymmetryTolerance)
                {
                    return null;
                }
            }
        }

        return left.Count == 0 ? orbits : null;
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

        return new Constellation(coordinates, _start.Labels, _start.Probabilities);
    }

    public void Constrain(Span<double> parameters) =>
        Constellation.ScaleToUnitPower(parameters, Probabilities?.ToArray());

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

    private double[] EqualOnOrbits(Constellation start)
    {
        double[] equal = new double[start.Order];
        foreach (int[] orbit in _orbits)
        {
            double mean = orbit.Average(start.ProbabilityOf);
            if (orbit.Any(point => Math.Abs(start.ProbabilityOf(point) - mean) * start.Order > ProbabilityTolerance))
            {
                throw new BadInputException(
                    $"The start's points have {Symmetry}-fold symmetry, but their probabilities do not. "
                        + "Give each point the probability of its turned copies, or leave out the symmetry."
                );
            }

            Array.ForEach(orbit, point => equal[point] = mean);
        }

        return equal;
    }
}

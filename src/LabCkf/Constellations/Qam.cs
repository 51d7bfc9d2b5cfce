using System.Numerics;

namespace LabCkf;

/// <summary>The QAM baseline, at any order.</summary>
internal static class Qam
{
    /// <summary>
    /// Square with Gray labels at 4, 16, 64 and 256 points, rectangular with Gray labels at 8, and the cross at 32 and 128.
    /// Any other order takes the innermost points of the square grid.
    /// </summary>
    public static Constellation Create(int order)
    {
        int side = (int)Math.Round(Math.Sqrt(order));
        return order switch
        {
            8 => Rectangle(4, 2),
            _ when side * side == order => Rectangle(side, side),
            32 => Innermost(order, 6),
            128 => Cross128(),
            _ => Innermost(order, 20),
        };
    }

    public static Constellation Rectangle(int columns, int rows)
    {
        int[]? labels = BitOperations.IsPow2(columns * rows)
            ?
            [
                .. Enumerable
                    .Range(0, columns * rows)
                    .Select(point => (GrayLabels.Gray(point / rows) * rows) + GrayLabels.Gray(point % rows)),
            ]
            : null;
        return Centred(Grid(columns, rows), labels);
    }

    private static Constellation Cross128() =>
        Centred(Grid(12, 12).Where(point => Math.Abs(point.Real) < 8 || Math.Abs(point.Imaginary) < 8));

    // Ties in power are taken a quarter turn at a time, which keeps the grid's symmetry where the order allows.
    private static Constellation Innermost(int order, int side) =>
        Centred(
            Grid(side, side)
                .OrderBy(point => (point.Real * point.Real) + (point.Imaginary * point.Imaginary))
                .ThenBy(point => Math.Abs(point.Real * point.Imaginary > 0 ? point.Real : point.Imaginary))
                .ThenBy(point => point.Real * point.Imaginary > 0)
                .Take(order)
        );

    private static IEnumerable<Complex> Grid(int columns, int rows) =>
        Enumerable
            .Range(0, columns * rows)
            .Select(point => new Complex((2 * (point / rows)) - columns + 1, (2 * (point % rows)) - rows + 1));

    private static Constellation Centred(IEnumerable<Complex> grid, int[]? labels = null)
    {
        Complex[] points = [.. grid];
        Complex mean = points.Aggregate(Complex.Add) / points.Length;
        return new Constellation(
            [.. points.SelectMany(point => new[] { point.Real - mean.Real, point.Imaginary - mean.Imaginary })],
            labels
        );
    }
}

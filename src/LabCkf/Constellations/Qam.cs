using System.Numerics;

namespace LabCkf;

/// <summary>The QAM baseline, at any order.</summary>
internal static class Qam
{
    /// <summary>
    /// Square with Gray labels at 4, 16, 64, 256 and 1024 points, rectangular with Gray labels at 8, and the cross at
    /// 32, 128 and 512. Any other order takes the innermost points of the square grid.
    /// </summary>
    public static Constellation Create(int order)
    {
        int side = (int)Math.Round(Math.Sqrt(order));
        return order switch
        {
            8 => Rectangle(4, 2),
            _ when side * side == order => Rectangle(side, side),
            32 => Innermost(order, 6),
            128 or 512 => Cross(order),
            _ => Innermost(order, 40),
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

    // A square of six blocks a side, without its four corner blocks.
    private static Constellation Cross(int order)
    {
        int block = (int)Math.Sqrt(order / 32);
        return Centred(
            Grid(6 * block, 6 * block)
                .Where(point => Math.Min(Math.Abs(point.Real), Math.Abs(point.Imaginary)) < 4 * block)
        );
    }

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

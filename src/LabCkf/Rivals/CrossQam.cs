using System.Numerics;

namespace LabCkf;

/// <summary>QAM with the best labels that a lab has at hand.</summary>
internal static class CrossQam
{
    /// <summary>
    /// The cross has no Gray code. It gets the usual near one: a Gray rectangle with its ends folded in.
    /// </summary>
    public static Constellation Labelled(int order)
    {
        Constellation plain = Qam.Create(order);
        if (plain.Labels is not null || !BitOperations.IsPow2(order))
        {
            return plain;
        }

        int rows = (int)Math.Sqrt(order / 2);
        Constellation rectangle = Qam.Rectangle(2 * rows, rows);
        double unit = rectangle.ToPoints().Min(point => Math.Abs(point.Real));
        Complex Folded(Complex point)
        {
            (double i, double q) = (
                Math.Round(Math.Abs(point.Real) / unit),
                Math.Round(Math.Abs(point.Imaginary) / unit)
            );
            if (i > 1.5 * rows)
            {
                (i, q) = q > 0.5 * rows ? (i - rows, (2 * rows) - q) : ((2 * rows) - i, q + rows);
            }

            return new Complex(Math.CopySign(i, point.Real), Math.CopySign(q, point.Imaginary));
        }

        return rectangle.ToPoints().Select(Folded).ToConstellation(rectangle.Labels);
    }
}

using System.Numerics;

namespace LabCkf;

/// <summary>
/// Starts for bit-wise training, at a power-of-two order: layouts in which neighbours differ by one bit.
/// </summary>
internal static class GrayLayouts
{
    /// <summary>Square QAM, or a rectangle twice as wide as high, since the cross has no Gray code.</summary>
    public static Constellation Grid(int order)
    {
        int rows = 1 << (BitOperations.Log2((uint)order) / 2);
        return Qam.Rectangle(order / rows, rows);
    }

    /// <summary>
    /// Equally full rings at the quantiles of a circular Gaussian, with one Gray code for the ring and one for the
    /// angle.
    /// </summary>
    public static Constellation Rings(int order) => Rings(order, UsualRings(order));

    /// <summary>The number of rings that spaces the points most evenly.</summary>
    public static int UsualRings(int order) => 1 << ((BitOperations.Log2((uint)order) - 1) / 2);

    public static Constellation Rings(int order, int rings)
    {
        int each = order / rings;
        Complex Point(int point) =>
            Complex.FromPolarCoordinates(
                Math.Sqrt(-Math.Log(1 - (((point / each) + 0.5) / rings))),
                Math.Tau * ((point % each) + 0.5) / each
            );
        return Enumerable
            .Range(0, order)
            .Select(Point)
            .ToConstellation([
                .. Enumerable
                    .Range(0, order)
                    .Select(point => (GrayLabels.Gray(point / each) * each) + GrayLabels.Gray(point % each)),
            ]);
    }
}

using System.Numerics;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Searches for the points and labels with the best GMI on AWGN, by computation alone.</summary>
/// <remarks>
/// At a lower SNR points merge and pass through each other, so descending there first lets the labels rearrange.
/// The search anneals Gray layouts in that way. It then melts one region at a time, and keeps what sets better.
/// </remarks>
internal static class AwgnDesign
{
    private const int Steps = 30;

    // The factors on σ² at which a layout, and a melted region, first settle.
    private const double LayoutHeat = 2.5;
    private const double RegionHeat = 3.2;

    // The share of the points in a region, and how far they are scattered about its middle, in σ.
    private const double RegionShare = 1.0 / 3;
    private const double RegionScatter = 0.8;

    // Enough to leave the saddle that a regular layout is, in σ.
    private const double Scatter = 0.08;

    // The search may go on from a result that is this much worse than the best, or it would never leave a deep hollow.
    private const double SetbackBits = 0.003;

    // Bounds the work, which for each region grows as the square of the order.
    private const int MostRegionWork = 256 * 128 * 128;

    /// <param name="order">A power of two, from 16.</param>
    /// <param name="variance">σ² for points at unit power.</param>
    /// <returns>Points in the order of their labels.</returns>
    public static Constellation ForGmi(int order, double variance, ulong seed)
    {
        var random = new SeededRandom(seed);
        Design best = Layouts(order)
            .SelectMany(layout =>
                new[] { 1, LayoutHeat }.Select(heat => Anneal(FirstQuadrant(layout), heat, variance, random))
            )
            .MinBy(design => design.LossBits)!;
        Design present = best;
        for (int region = 0; region < Math.Min(2 * order, MostRegionWork / (order * order)); region++)
        {
            Design next = Anneal(MeltRegion(present.Quadrant, variance, random), RegionHeat, variance, random);
            present = next.LossBits < best.LossBits + SetbackBits ? next : present;
            best = next.LossBits < best.LossBits ? next : best;
        }

        MirroredGmi.Fine.Descend(best.Quadrant, variance, Steps);
        return MirroredGmi.Unfold(best.Quadrant);
    }

    private static Constellation[] Layouts(int order)
    {
        int rings = GrayLayouts.UsualRings(order);
        return [GrayLayouts.Grid(order), GrayLayouts.Rings(order, rings), GrayLayouts.Rings(order, rings / 2)];
    }

    // In a Gray layout two bits are the same all over a quadrant, so sorting by label leaves the other bits in order.
    private static double[] FirstQuadrant(Constellation layout) =>
        layout
            .ToPoints()
            .Zip(layout.Labels!)
            .Where(point => point.First is { Real: > 0, Imaginary: > 0 })
            .OrderBy(point => point.Second)
            .Select(point => point.First)
            .ToCoordinates();

    private static Design Anneal(double[] start, double heat, double variance, SeededRandom random)
    {
        double[] quadrant = [.. start.Select(value => value + (Scatter * Math.Sqrt(variance) * random.NextGaussian()))];
        Constellation.ScaleToUnitPower(quadrant);
        MirroredGmi.Rough.Descend(quadrant, heat * variance, Steps);
        MirroredGmi.Rough.Descend(quadrant, variance, Steps);
        return new Design(quadrant, MirroredGmi.Fine.LossAndGradient(quadrant, variance).LossBits);
    }

    private static double[] MeltRegion(double[] quadrant, double variance, SeededRandom random)
    {
        Complex[] points = [.. quadrant.Chunk(2).Select(point => new Complex(point[0], point[1]))];
        Complex chosen = points[random.Next(points.Length)];
        int[] region =
        [
            .. Enumerable
                .Range(0, points.Length)
                .OrderBy(point => (points[point] - chosen).Magnitude)
                .Take((int)Math.Ceiling(RegionShare * points.Length)),
        ];
        Complex middle = region.Select(point => points[point]).Aggregate(Complex.Add) / region.Length;
        foreach (int point in region)
        {
            var offset = new Complex(random.NextGaussian(), random.NextGaussian());
            points[point] = middle + (RegionScatter * Math.Sqrt(variance) * offset);
        }

        return points.ToCoordinates();
    }

    private sealed record Design(double[] Quadrant, double LossBits);
}

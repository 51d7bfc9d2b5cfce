namespace LabCkf;

/// <summary>The smooth changes of ln p along which the channel is probed: by power, and by radius.</summary>
/// <remarks>The first changes a Maxwell-Boltzmann exponent, and the second how heavy the tail is.</remarks>
internal static class Tilts
{
    // A smaller spread is rounding: the points lie on too few rings to have this tilt.
    private const double LeastSpread = 1e-3;

    /// <summary>Uncorrelated, with mean 0 and RMS 1 under p. One that the points lack is all zeros.</summary>
    public static double[][] Of(Constellation centre)
    {
        List<double[]> tilts = [centre.Each(_ => 1)];
        foreach (double[] shape in new[] { centre.Each(centre.PowerOf), centre.Each(point => centre[point].Magnitude) })
        {
            double[] known = Along(tilts, shape, centre);
            double[] rest = centre.Each(point => shape[point] - known[point]);
            double spread = Math.Sqrt(centre.MeanOf(point => rest[point] * rest[point]));
            tilts.Add(centre.Each(point => spread > LeastSpread ? rest[point] / spread : 0));
        }

        return [.. tilts.Skip(1)];
    }

    /// <summary>The part of <paramref name="values"/> that the tilts explain.</summary>
    public static double[] Along(IReadOnlyList<double[]> tilts, double[] values, Constellation centre) =>
        Sum(tilts, [.. tilts.Select(tilt => centre.MeanOf(point => tilt[point] * values[point]))]);

    public static double[] Sum(IReadOnlyList<double[]> tilts, double[] sizes) =>
        [.. tilts[0].Select((_, point) => tilts.Zip(sizes, (tilt, size) => size * tilt[point]).Sum())];
}

namespace LabCkf.Runs;

/// <summary>How large each point of a constellation is drawn. A dot's area shows its probability.</summary>
internal static class PointSizes
{
    // So that a point that is almost never sent can still be found.
    private const double Least = 0.15;
    private const double Likeliest = 1.6;
    private const double Steps = 20;

    /// <summary>Radii, where 1 is that of equally likely points. Rounded, so that few sizes need drawing.</summary>
    public static double[] Of(Constellation points)
    {
        if (points.Probabilities is not { } probabilities)
        {
            return [.. Enumerable.Repeat(1.0, points.Order)];
        }

        double highest = probabilities.Max();
        double largest = Math.Min(Likeliest, Math.Sqrt(highest * points.Order));
        return
        [
            .. probabilities.Select(p => Math.Max(Least, Math.Round(Steps * largest * Math.Sqrt(p / highest)) / Steps)),
        ];
    }
}

namespace LabCkf;

/// <summary>Means over a constellation's points, as often as each is sent.</summary>
internal static class PointWeights
{
    /// <summary>M·p, which is exactly 1 for equally likely points.</summary>
    public static double WeightOf(this Constellation points, int point) =>
        points.Probabilities?[point] * points.Order ?? 1;

    public static double MeanOf(this Constellation points, Func<int, double> valueAt) =>
        Enumerable.Range(0, points.Order).Average(point => points.WeightOf(point) * valueAt(point));

    /// <summary>A value for each point, in order.</summary>
    public static double[] Each(this Constellation points, Func<int, double> valueAt) =>
        [.. Enumerable.Range(0, points.Order).Select(valueAt)];

    public static double PowerOf(this Constellation points, int point) =>
        (points[point].Real * points[point].Real) + (points[point].Imaginary * points[point].Imaginary);
}

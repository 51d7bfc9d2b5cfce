namespace LabCkf.Runs;

/// <summary>A rate along one key of the grid.</summary>
internal sealed record SweepCurve(IReadOnlyList<(double X, SeedMean Rate)> Points)
{
    public IEnumerable<double> Xs => Points.Select(point => point.X);

    public IEnumerable<double> Means => Points.Select(point => point.Rate.Mean);

    /// <param name="results">They may differ only in their seeds and in <paramref name="key"/>.</param>
    public static SweepCurve Of(IEnumerable<SweepResult> results, string key, string rate) =>
        Of(results, key, result => result.Score?.Find(rate));

    public static SweepCurve Of(IEnumerable<SweepResult> results, string key, Func<SweepResult, Estimate?> figure) =>
        new([
            .. results
                .GroupBy(result => result.Number(key))
                .Where(seeds => seeds.Key is not null)
                .OrderBy(seeds => seeds.Key)
                .Select(seeds => (seeds.Key!.Value, Rate: SeedMean.Of(seeds.Select(figure))!))
                .Where(point => point.Rate is not null),
        ]);

    /// <summary>Where both have a point: a function of this curve's mean and the other's.</summary>
    public (double[] Xs, double[] Ys) Against(SweepCurve other, Func<double, double, double> compare)
    {
        var both = Points
            .Join(
                other.Points,
                own => own.X,
                theirs => theirs.X,
                (own, theirs) => (own.X, Y: compare(own.Rate.Mean, theirs.Rate.Mean))
            )
            .ToArray();
        return ([.. both.Select(point => point.X)], [.. both.Select(point => point.Y)]);
    }

    public Figure DrawOn(Figure figure, string name, string? colour = null, bool dashed = false) =>
        Points.Count == 0
            ? figure
            : figure.ErrorBars(name, Xs, Means, Points.Select(point => point.Rate.Ci95 ?? double.NaN), dashed, colour);
}

namespace LabCkf.Runs;

/// <summary>A rate at one setting, over the seeds that have finished.</summary>
/// <param name="Ci95">
/// Half the width of the mean's 95% interval: over the seeds, or with one seed over the runs of its test.
/// </param>
/// <param name="Max">The best run of any seed.</param>
/// <param name="P25">The mean of the seeds' 25th percentiles.</param>
internal sealed record SeedMean(double Mean, double? Ci95, double Max, double P25, int Seeds)
{
    /// <summary>Null if none of the results has this rate.</summary>
    public static SeedMean? Of(IEnumerable<SweepResult> seeds, string rate) =>
        Of(seeds.Select(result => result.Score?.Find(rate)));

    /// <param name="seeds">Null for a seed that lacks the figure.</param>
    public static SeedMean? Of(IEnumerable<Estimate?> seeds)
    {
        Estimate[] measured = [.. seeds.OfType<Estimate>()];
        if (measured.Length == 0)
        {
            return null;
        }

        var means = RateSummary.Of(measured.Select(seed => seed.Mean));
        return new SeedMean(
            means.Mean,
            means.Ci95 ?? measured[0].Ci95,
            measured.Max(seed => seed.Max ?? double.NaN),
            measured.Average(seed => seed.P25 ?? double.NaN),
            measured.Length
        );
    }

    public override string ToString() =>
        Ci95 is { } half
            ? FormattableString.Invariant($"{Mean:F3} ± {half:F3}")
            : FormattableString.Invariant($"{Mean:F3}");
}

namespace LabCkf;

/// <summary>What one receiver chain achieves, in each metric that applies.</summary>
internal sealed record Rates(IReadOnlyDictionary<Metric, RateSummary> ByMetric)
{
    public RateSummary Mi => ByMetric[StandardMetrics.Mi];

    public RateSummary? Gmi => this[StandardMetrics.Gmi];

    public RateSummary? Ngmi => this[StandardMetrics.Ngmi];

    public RateSummary? PreFecBer => this[StandardMetrics.PreFecBer];

    public RateSummary? this[Metric metric] => ByMetric.GetValueOrDefault(metric);

    /// <summary>The runs of all the parts as one.</summary>
    /// <param name="summarise">Is given each metric's runs, in order.</param>
    public static Rates? Combine(IReadOnlyList<Rates?> parts, Func<IEnumerable<double>, RateSummary> summarise)
    {
        if (parts.Contains(null))
        {
            return null;
        }

        OrderedDictionary<Metric, RateSummary> joined = [];
        foreach (Metric metric in parts[0]!.ByMetric.Keys.Where(key => parts.All(part => part![key] is not null)))
        {
            joined[metric] = summarise(parts.SelectMany(part => part!.ByMetric[metric].PerRun));
        }

        return new Rates(joined);
    }
}

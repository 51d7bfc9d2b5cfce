namespace LabCkf.Runs;

/// <summary>What an experiment may choose from. The first of each list is the default.</summary>
internal sealed record Catalog(
    IReadOnlyList<ChannelKind> Channels,
    IReadOnlyList<Method> Methods,
    IReadOnlyList<RecoveryKind> Recoveries
)
{
    /// <summary>What each test measures. MI must be among them.</summary>
    public IReadOnlyList<Metric> Metrics { get; init; } = StandardMetrics.All;
}

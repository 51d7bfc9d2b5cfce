using System.Globalization;

namespace LabCkf.Runs;

/// <summary>What a reader of results needs to know of a <see cref="Metric"/>.</summary>
internal sealed record MetricLabel(string Key, string Heading, string Unit, string Format) : StoredRecord
{
    public static IReadOnlyList<MetricLabel> Standard { get; } = [.. StandardMetrics.All.Select(Of)];

    public bool IsRate => Unit == Metric.RateUnit;

    public static MetricLabel Of(Metric metric) => new(metric.Key, metric.Heading, metric.Unit, metric.Format);

    // The format may come from a file, and only a custom format is sure to be valid and short.
    public string Text(double value) =>
        value.ToString(Format is ['0' or '#', ..] ? Format : "G4", CultureInfo.InvariantCulture);
}

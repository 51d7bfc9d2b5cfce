using System.Text.Json.Serialization;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>One run of a comparison. Its place settles its letter and its colour everywhere.</summary>
internal sealed record ComparedRun(int Place, string Name, string Folder, RunView View)
{
    public string Letter => LetterAt(Place);

    public string Title => $"{Letter}: {Name}";

    public string Colour => Figure.Palette[Place];

    public RunManifest Manifest => View.Manifest;

    public bool IsForetold => Manifest.IsForetold;

    /// <summary>Null until there has been a test.</summary>
    public ComparedRates? Rates { get; } =
        View.Manifest.Results is { } results ? ComparedRates.Of(View.Manifest, results) : null;

    public static string LetterAt(int place) => $"{(char)('A' + place)}";

    /// <summary>Such as "A, B and D".</summary>
    public static string List(IEnumerable<ComparedRun> runs) =>
        runs.Select(run => run.Letter).ToArray() switch
        {
            [.. var others, var last] when others.Length > 0 => $"{string.Join(", ", others)} and {last}",
            var few => string.Concat(few),
        };
}

/// <summary>A run's rate and its rival's, in the metric trained for and as a real receiver gets them.</summary>
/// <param name="Metric">The key of the rate in the run's own results.</param>
internal sealed record ComparedRates(string Metric, Estimate Rate)
{
    public string? RivalName { get; init; }

    public Estimate? RivalRate { get; init; }

    public Estimate? GainOverRival { get; init; }

    /// <summary>Such as "GMI".</summary>
    [JsonIgnore]
    public string Heading { get; init; } = "";

    /// <summary>What was done about cycle slips. Null where there are none.</summary>
    [JsonIgnore]
    public string? Slips { get; init; }

    public static ComparedRates Of(RunManifest run, TestResults results)
    {
        var table = new ResultsTable(results);
        Metric wanted = QuotedRate.MetricOf(run, results);
        Metric metric = table.Own[wanted.Key] is null ? StandardMetrics.Mi : wanted;
        return new ComparedRates(metric.Key + table.Own.Slips.Suffix, table.Own[metric.Key]!)
        {
            Heading = metric.Heading.Replace("network", results.Decoder ?? "network", StringComparison.Ordinal),
            Slips = results.Has(SlipHandling.SlipFree) ? table.Own.Slips.Name : null,
            RivalName = results.Rival?.Name,
            RivalRate = table.Rival?[metric.Key],
            GainOverRival = results.GainOverRival is { } gain ? gain with { Metric = null } : null,
        };
    }
}

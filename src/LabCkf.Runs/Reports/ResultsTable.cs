namespace LabCkf.Runs;

/// <summary>One constellation's figures with one handling of cycle slips.</summary>
internal sealed record ResultRow(string Constellation, ScoreResult Score, SlipHandling Slips)
{
    public string Name => Score.Has(SlipHandling.SlipFree) ? $"{Constellation}, {Slips.Name}" : Constellation;

    public Estimate? this[string metric] => Score.Find(metric + Slips.Suffix);
}

/// <summary>Stored results in cells, the same for the terminal and the report.</summary>
internal sealed class ResultsTable(TestResults results)
{
    /// <summary>The first that a constellation has is what a real receiver gets.</summary>
    public static readonly IReadOnlyList<SlipHandling> RowOrder =
    [
        SlipHandling.PilotAided,
        SlipHandling.None,
        SlipHandling.SlipFree,
    ];

    /// <summary>The result's rows come first, and then the rival's.</summary>
    public IReadOnlyList<ResultRow> Scored { get; } =
    [
        .. from each in Constellations(results)
        from slips in RowOrder
        where each.Score.Has(slips)
        select new ResultRow(each.Name, each.Score, slips),
    ];

    /// <summary>The result's row that a real receiver gets.</summary>
    public ResultRow Own => Scored[0];

    /// <summary>Likewise the rival's. Null where none was measured.</summary>
    public ResultRow? Rival => Scored.FirstOrDefault(row => ReferenceEquals(row.Score, results.Rival));

    public IEnumerable<string> Header =>
        Columns
            .Select(column => column.Heading)
            .Prepend(results.IsForetold ? $"Foretold, {Metric.RateUnit}" : Metric.RateUnit);

    public IEnumerable<string[]> Rows =>
        Scored
            .SelectMany(WithPolarisations)
            .Select(line => Columns.Select(column => column.Cell(line.Row)).Prepend(line.Name).ToArray());

    private IEnumerable<Column> Columns =>
        results.Metrics().Where(metric => Scored.Any(row => row[metric.Key] is not null)).SelectMany(ColumnsOf);

    /// <summary>Aligned columns, the names to the left and the figures to the right.</summary>
    public string ToText() =>
        string.Join(
            Environment.NewLine,
            TextColumns.Align(
                [
                    [.. Header],
                    .. Rows,
                ],
                column => column == 0
            )
        );

    private static IEnumerable<(string Name, ScoreResult Score)> Constellations(TestResults results)
    {
        yield return (results.Name, results);
        if (results.Rival is { } rival)
        {
            yield return ($"Rival {rival.Name}", rival);
        }

        foreach ((string key, ScoreResult baseline) in results.Baselines ?? [])
        {
            yield return (key == "start" ? "Frozen start" : key.ToUpperInvariant(), baseline);
        }
    }

    /// <summary>Only under the row that a real receiver gets, to keep the table short.</summary>
    private static IEnumerable<(string Name, ResultRow Row)> WithPolarisations(ResultRow mean)
    {
        yield return (mean.Name, mean);
        if (mean.Score.PerPolarisation is { } both && mean.Slips == RowOrder.First(mean.Score.Has))
        {
            foreach ((string name, ScoreResult score) in both.Each())
            {
                yield return ($"  on {name}", mean with { Score = score });
            }
        }
    }

    private IEnumerable<Column> ColumnsOf(MetricLabel metric)
    {
        string Text(double? value) => value is { } number ? metric.Text(number) : "";
        string Interval(Estimate? rate) => Text(rate?.Mean) + (rate?.Ci95 is { } half ? $" ± {Text(half)}" : "");
        string heading = metric.Heading.Replace("network", results.Decoder ?? "network", StringComparison.Ordinal);
        yield return metric.IsRate
            ? new Column(heading, row => Interval(row[metric.Key]))
            : new Column(metric.Unit is "" ? heading : $"{heading}, {metric.Unit}", row => Text(row[metric.Key]?.Mean));
        if (metric.Key == StandardMetrics.Mi.Key)
        {
            yield return new Column("max", row => Text(row[metric.Key]?.Max));
            yield return new Column("p25", row => Text(row[metric.Key]?.P25));
        }
    }

    private sealed record Column(string Heading, Func<ResultRow, string> Cell);
}

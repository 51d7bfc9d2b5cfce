namespace LabCkf.Runs;

/// <summary>The result against its rival, in words.</summary>
internal sealed record RivalVerdict(string Text, bool IsLoss, IReadOnlyList<string> Advice)
{
    /// <summary>Null where no rival was measured.</summary>
    public static RivalVerdict? Of(TestResults? results)
    {
        if (results is not { Rival: { } rival, GainOverRival: { } gain })
        {
            return null;
        }

        string outcome = gain switch
        {
            { Ci95: null } => "No verdict: one run is too few to tell the result from",
            { IsSignificant: false } => "Draw: this test cannot tell the result from",
            { Mean: > 0 } => "Win: the result beats",
            _ => "Loss: the result is beaten by",
        };
        string basis = results.IsForetold ? "Foretold, not measured. " : "";
        return new RivalVerdict(
            $"{basis}{outcome} its best rival, {rival.Name}. The gain is {gain} bit/symbol ({MetricOf(results)}).",
            IsLoss: gain is { IsSignificant: true, Mean: < 0 },
            [.. results.Advice?.OfType<string>() ?? []]
        );
    }

    /// <summary>What the gain over the rival is in, such as "GMI, pilot-aided".</summary>
    public static string MetricOf(TestResults results)
    {
        string key = results.GainOverRival?.Metric ?? StandardMetrics.Mi.Key;
        IEnumerable<string> headings =
            from metric in results.Metrics()
            from slips in SlipHandling.All
            where metric.Key + slips.Suffix == key
            select slips == SlipHandling.None ? metric.Heading : $"{metric.Heading}, {slips.Name}";
        return headings.FirstOrDefault(key);
    }
}

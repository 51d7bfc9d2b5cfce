using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>One constellation under one setting: a line of the CSV.</summary>
/// <param name="Constellation">"trained", a baseline's name or a file's.</param>
/// <param name="Score">As in the results of run.json. Null unless the cell is complete.</param>
internal sealed record SweepResult(SweepRow Row, CellStatus Status, string Constellation, ScoreResult? Score)
{
    public const string Trained = "trained";

    /// <summary>Measured by a training run beside its result.</summary>
    public bool IsBaseline { get; init; }

    public bool IsForetold => Status.Manifest?.IsForetold == true;

    /// <summary>All that tells this result from another, seeds apart.</summary>
    public string Setting =>
        new JsonArray(Row.Series, Row.Cross, Constellation, IsBaseline, ValuesWithoutSeeds()).ToJsonString();

    public JsonObject ValuesWithoutSeeds() =>
        new(
            Row.Values.Where(value => value.Key is not ("seed" or SweepRow.CrossPrefix + "seed"))
                .Select(value => KeyValuePair.Create(value.Key, value.Value?.DeepClone()))
        );

    public double? Number(string key) =>
        Row.Values[key] is { } value && value.GetValueKind() == System.Text.Json.JsonValueKind.Number
            ? value.AsDouble()
            : null;

    /// <param name="rate">Such as "mi".</param>
    public double? Bits(string rate) => Score?.Find(rate)?.Mean;
}

/// <summary>A table's rows with what their cells hold at this moment.</summary>
internal sealed class SweepResults
{
    public const string RescoreName = "winner, fresh symbols";

    public SweepResults(SweepFolder folder, SweepPlan plan, SweepTable table)
    {
        Settings = table.Settings;
        Dictionary<string, SweepCell> cells = plan.Cells.ToDictionary(cell => cell.Name);
        SweepResult[] planned = [.. table.Rows.SelectMany(row => Read(folder, row, cells[row.Cell]))];
        Winner = Settings.Winner is { } rate ? Best(planned, rate) : [];
        Rescored =
        [
            .. Winner.SelectMany(won =>
                Read(folder, won.Row with { Cross = RescoreName, Cell = won.Row.Rescore!.Name }, won.Row.Rescore!)
            ),
        ];
        All = [.. planned, .. Rescored];
    }

    public SweepSettings Settings { get; }

    public IReadOnlyList<SweepResult> All { get; }

    /// <summary>The best setting's results, one for each seed. Empty while any candidate has yet to run.</summary>
    public IReadOnlyList<SweepResult> Winner { get; }

    public IReadOnlyList<SweepResult> Rescored { get; }

    /// <summary>The grid's keys, in the file's order.</summary>
    public IReadOnlyList<string> Keys =>
        [.. All.SelectMany(result => result.Row.Values, (_, value) => value.Key).Distinct()];

    private static IEnumerable<SweepResult> Read(SweepFolder folder, SweepRow row, SweepCell cell)
    {
        CellStatus status = folder.StatusOf(cell);
        TestResults? results = status.Manifest?.Results;
        string name = cell.Constellation is { } given ? Path.GetFileName(given) : SweepResult.Trained;
        yield return new SweepResult(row, status, name, results);
        if (results?.Rival is { } rival)
        {
            yield return new SweepResult(row, status, "rival", rival) { IsBaseline = true };
        }

        foreach ((string key, ScoreResult baseline) in results?.Baselines ?? [])
        {
            yield return new SweepResult(row, status, key, baseline) { IsBaseline = true };
        }
    }

    // A setting that failed with any seed cannot win on the seeds that were lucky.
    private static SweepResult[] Best(IEnumerable<SweepResult> results, string rate)
    {
        SweepResult[] candidates = [.. results.Where(result => result is { IsBaseline: false, Row.Rescore: not null })];
        return candidates.Any(result => result.Status.State is CellState.NotStarted or CellState.Unfinished)
            ? []
            : candidates
                .GroupBy(result => result.Setting)
                .Where(seeds => seeds.All(result => result.Bits(rate) is not null))
                .MaxBy(seeds => seeds.Average(result => result.Bits(rate)))
                ?.ToArray()
                ?? [];
    }
}

internal static class JsonNumbers
{
    /// <summary>Whichever kind of number the node was made from.</summary>
    public static double AsDouble(this JsonNode number) =>
        double.Parse(number.ToJsonString(), System.Globalization.CultureInfo.InvariantCulture);
}

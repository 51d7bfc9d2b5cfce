using System.Text.Json.Nodes;
using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>How far a sweep has come, and who won, in the same words for the terminal and the report.</summary>
internal sealed class SweepStatus
{
    public SweepStatus(SweepFolder folder, SweepPlan plan)
    {
        Tables = [.. plan.Tables.Select(table => (table.Key, new SweepResults(folder, plan, table.Value)))];
        IEnumerable<SweepCell> rescores = Tables.SelectMany(
            table => table.Results.Winner,
            (_, won) => won.Row.Rescore!
        );
        Cells =
        [
            .. plan.Cells.Concat(rescores).DistinctBy(cell => cell.Name).Select(cell => (cell, folder.StatusOf(cell))),
        ];
    }

    public IReadOnlyList<(string Name, SweepResults Results)> Tables { get; }

    public IReadOnlyList<(SweepCell Cell, CellStatus Status)> Cells { get; }

    public IEnumerable<(SweepCell Cell, string Error)> Failures =>
        Cells.Where(each => each.Status.State == CellState.Failed).Select(each => (each.Cell, each.Status.Error!));

    public bool IsComplete => Count(CellState.Completed) == Cells.Count;

    public string Counts =>
        Invariant($"{Count(CellState.Completed)} of {Cells.Count} cells completed")
        + string.Concat(
            new[] { CellState.Failed, CellState.Unfinished, CellState.NotStarted }
                .Where(state => Count(state) > 0)
                .Select(state => Invariant($", {Count(state)} {SettingKey.NameOf(state).Replace('-', ' ')}"))
        )
        + ".";

    public IEnumerable<string> WinnerLines =>
        Won.Select(results =>
            {
                string rate = results.Settings.Winner!;
                string standing = results.Winner[0].IsForetold ? "foretold, not measured" : "the figure to quote";
                string again =
                    results.Rescored.All(result => result.Score is not null)
                    && SeedMean.Of(results.Rescored, rate) is { } fresh
                        ? $"On fresh symbols it scores {fresh} bit/symbol, which is {standing}."
                        : "It has yet to be scored on fresh symbols.";
                return $"Winner by {rate}: {string.Join(", ", SweepFigures.Words(results.Winner[0]))}. "
                    + $"It was chosen with {SeedMean.Of(results.Winner, rate)}. {again}";
            })
            .Concat(
                Tables
                    .Select(table => table.Results)
                    .Where(results => IsComplete && results is { Settings.Winner: not null, Winner.Count: 0 })
                    .Select(results =>
                        $"There is no winner, since no training measured {results.Settings.Winner}. "
                        + "Name a rate that is in the CSV."
                    )
            );

    private IEnumerable<SweepResults> Won =>
        Tables.Select(table => table.Results).Where(results => results.Winner.Count > 0);

    public JsonObject ToJson() =>
        new()
        {
            ["cells"] = new JsonObject(
                Enum.GetValues<CellState>()
                    .Select(state =>
                        KeyValuePair.Create(SettingKey.NameOf(state).Replace('-', '_'), (JsonNode?)Count(state))
                    )
            ),
            ["failures"] = new JsonArray([
                .. Failures.Select(failure => new JsonObject
                {
                    ["run"] = SweepFolder.RelativeRun(failure.Cell.Name),
                    ["error"] = failure.Error,
                }),
            ]),
            ["winner"] = Won.Select(results => new JsonObject
                {
                    ["series"] = results.Winner[0].Row.Series,
                    ["values"] = results.Winner[0].ValuesWithoutSeeds(),
                    ["rate"] = results.Winner[0].IsForetold
                        ? $"{TwinBasis.Key}.{results.Settings.Winner}"
                        : results.Settings.Winner,
                    ["chosen_with"] = SeedMean.Of(results.Winner, results.Settings.Winner!)?.Mean,
                    ["fresh"] = results.Rescored.All(result => result.Score is not null)
                        ? SeedMean.Of(results.Rescored, results.Settings.Winner!)?.Mean
                        : null,
                    ["runs"] = new JsonArray([
                        .. results.Winner.Select(won => (JsonNode)SweepFolder.RelativeRun(won.Row.Cell)),
                    ]),
                })
                .FirstOrDefault(),
        };

    private int Count(CellState state) => Cells.Count(each => each.Status.State == state);
}

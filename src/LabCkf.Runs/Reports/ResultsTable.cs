using System.Globalization;
using System.Text.Json.Nodes;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>Stored results in words and cells, the same for the terminal and the report.</summary>
internal sealed class ResultsTable
{
    private static readonly (string Name, string Suffix)[] PhaseRecoveries =
    [
        ("pilot-aided", ResultsJson.PilotAided),
        ("slipping", ""),
        ("slip-free", ResultsJson.SlipFree),
    ];

    private static readonly (string Name, string Key)[] AllGains =
    [
        ("Gain over QAM", "gain_over_qam"),
        ("Gain over slip-free QAM", "gain_over_slip_free_qam"),
        ("Gain over pilot-aided QAM", "gain_over_pilot_aided_qam"),
        ("GMI gain over pilot-aided QAM", "gmi_gain_over_pilot_aided_qam"),
    ];

    private static readonly (string Title, string Key, Func<JsonNode, string> Show)[] AllColumns =
    [
        ("MI, Gaussian", "mi", Interval),
        ("max", "mi", rate => Bits(rate["max"])),
        ("p25", "mi", rate => Bits(rate["p25"])),
        ("MI, network", "mi_network", Interval),
        ("GMI", "gmi", Interval),
        ("NGMI", "ngmi", rate => Bits(rate["mean"])),
        ("pre-FEC BER", "pre_fec_ber", rate =>
            (double)rate["mean"]! is > 0 and double share ? share.ToString("0.00e0", CultureInfo.InvariantCulture) : "0"
        ),
    ];

    private readonly JsonObject _results;
    private readonly int? _pilotSpacing;
    private readonly string[] _peaks;

    public ResultsTable(JsonObject results)
    {
        _results = results;
        IEnumerable<(string Name, JsonNode Score)> scores = (results["baselines"]?.AsObject() ?? [])
            .Select(baseline =>
                (baseline.Key == "start" ? "Frozen start" : baseline.Key.ToUpperInvariant(), baseline.Value!)
            )
            .Prepend(((string)results["name"]!, results));
        (string Name, JsonNode Score, string Suffix)[] rows =
        [
            .. scores.SelectMany(row =>
                row.Score["mi" + ResultsJson.SlipFree] is null
                    ? [(row.Name, row.Score, "")]
                    : PhaseRecoveries
                        .Where(way => row.Score["mi" + way.Suffix] is not null)
                        .Select(way => ($"{row.Name}, {way.Name}", row.Score, way.Suffix))
            ),
        ];
        var columns = AllColumns.Where(column => rows.Any(row => row.Score[column.Key] is not null)).ToArray();

        Header =
        [
            "bit/symbol",
            .. columns.Select(column =>
                column.Title.Replace("network", (string?)results["decoder"] ?? "network", StringComparison.Ordinal)
            ),
        ];
        Rows =
        [
            .. rows.Select(row =>
                columns
                    .Select(column => row.Score[column.Key + row.Suffix] is { } rate ? column.Show(rate) : "")
                    .Prepend(row.Name)
                    .ToArray()
            ),
        ];
        Rates = [.. rows.Select(row => (row.Name, row.Score["mi" + row.Suffix]!))];
        _peaks =
        [
            .. scores
                .Where(row => row.Score["papr_db"] is not null)
                .Select(row => Invariant($"{row.Name} {Math.Abs((double)row.Score["papr_db"]!):F2} dB")),
        ];
        _pilotSpacing = rows.Select(row => (int?)row.Score["pilot_spacing"]).Max();
    }

    public IReadOnlyList<string> Header { get; }

    public IReadOnlyList<string[]> Rows { get; }

    /// <summary>Each row's MI with the Gaussian receiver.</summary>
    public IReadOnlyList<(string Name, JsonNode Mi)> Rates { get; }

    /// <summary>Differences measured in alternating captures. A result that needs pilots is compared only with them.</summary>
    public IEnumerable<(string Name, JsonNode Gain)> Gains =>
        AllGains
            .Where(gain =>
                _results[gain.Key] is not null
                && (
                    _results["pilot_spacing"] is null
                    || gain.Key.Contains(ResultsJson.PilotAided, StringComparison.Ordinal)
                )
            )
            .Select(gain => (gain.Name, _results[gain.Key]!));

    public IEnumerable<string> Notes
    {
        get
        {
            foreach ((string name, JsonNode gain) in Gains)
            {
                bool unclear = !(Math.Abs((double)gain["mean"]!) > (double?)gain["ci95"]);
                yield return $"{name}, in alternating captures: {Interval(gain)} bit/symbol{(unclear ? ", which this test cannot tell from zero" : "")}.";
            }

            foreach (string note in TunedRecord.Notes(_results))
            {
                yield return note;
            }

            JsonNode test = _results["test"]!;
            string symbols = $"{test["symbols"]} {(_results["recorded"] is null ? "fresh" : "recorded")} symbols";
            yield return (long)test["runs"]! == 1
                ? $"One run of {symbols}, which gives no confidence interval."
                : $"Mean and 95% confidence interval over {test["runs"]} runs of {symbols}.";
            if (_peaks.Length > 0)
            {
                yield return $"Peak-to-average power of the points: {string.Join(", ", _peaks)}.";
            }

            if (_pilotSpacing is { } spacing)
            {
                yield return Invariant(
                    $"Pilot-aided rates undo cycle slips using one known symbol in {spacing}, whose cost is taken off MI and GMI."
                );
            }

            if (Rates.Any(rate => rate.Name.EndsWith("slip-free", StringComparison.Ordinal)))
            {
                yield return "Slip-free rates undo cycle slips using the true phase, which no real receiver can do.";
            }

            if (Rates.Any(rate => (double)rate.Mi["mean"]! < 0))
            {
                yield return "Each rate is a lower bound. One below zero means that this receiver decodes nothing, as when phase recovery cannot lock.";
            }
        }
    }

    public static string Bits(JsonNode? value) => ((double)value!).ToString("F3", CultureInfo.InvariantCulture);

    public static string Interval(JsonNode rate) =>
        Bits(rate["mean"]) + (rate["ci95"] is { } half ? $" ± {Bits(half)}" : "");

    /// <summary>The "training" of run.json as a sentence.</summary>
    public static string Describe(JsonObject training)
    {
        string uploads = (long)training["uploads"]! > 0 ? $", {training["uploads"]} uploads" : "";
        string ending = (string?)training["stopped_by"] switch
        {
            "queries" => " The query budget set its length.",
            "time" => " The time budget set its length.",
            "converged" => " The rate had converged.",
            _ => "",
        };
        string saturation = (int)training["saturated_iterations"]! is > 0 and int skipped
            ? Invariant($" The rate was saturated in {skipped} iterations.")
            : "";
        return Invariant($"Training took {training["iterations"]} iterations, {training["queries"]} queries{uploads}, ")
            + Invariant(
                $"{Count((long)training["symbols"]!)} symbols and {(double)training["seconds"]!:F1} s.{ending}{saturation}"
            );
    }

    /// <summary>Aligned columns, the names to the left and the figures to the right.</summary>
    public string ToText()
    {
        IReadOnlyList<string>[] lines = [Header, .. Rows];
        int[] widths = [.. Header.Select((_, column) => lines.Max(line => line[column].Length))];
        return string.Join(
            Environment.NewLine,
            lines.Select(line =>
                string.Join(
                        "   ",
                        line.Select(
                            (cell, column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column])
                        )
                    )
                    .TrimEnd()
            )
        );
    }

    private static string Count(long symbols) =>
        symbols < 1_000_000 ? Invariant($"{symbols}") : Invariant($"{symbols / 1e6:F1} million");
}

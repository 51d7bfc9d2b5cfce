using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>The figures of one point of an attenuation sweep, by the keys of their columns.</summary>
/// <param name="Problem">Why there is no rate. Null if there is one.</param>
internal sealed record AttenuationRow(IReadOnlyDictionary<string, double?> Figures, string? Problem)
{
    public double? AttenuationDb => this["attenuation_db"];

    public double? this[string key] => Figures.GetValueOrDefault(key);
}

/// <summary>An attenuation sweep's rows as JSON, text, CSV, a picture and a page.</summary>
internal sealed class AttenuationTable(string name, TestSettings test, IReadOnlyList<AttenuationRow> rows)
{
    private const string PowerKey = "received_power_dbm";

    private static readonly Column[] Usual =
    [
        new("attenuation_db", "Attenuation, dB", "0.##", point => point.AttenuationDb),
        new(PowerKey, "Power, dBm", "0.00", point => BenchHost.Finite(point.PowerDbm)),
        new("snr_db", "SNR, dB", "0.0", point => BenchHost.Finite(point.SnrDb)),
        new("mi", "MI", "0.000", point => point.Score?.Mi.Mean),
        new("mi_ci95", "±95%", "0.000", point => point.Score?.Mi.Ci95),
        new("mi_slip_free", "MI slip-free", "0.000", point => point.Score?.MiSlipFree?.Mean),
        new("gmi", "GMI", "0.000", point => point.Score?.Gmi?.Mean),
        new("gmi_slip_free", "GMI slip-free", "0.000", point => point.Score?.GmiSlipFree?.Mean),
        new("ngmi", "NGMI", "0.000", point => point.Score?.Plain.Ngmi?.Mean),
        new("pre_fec_ber", "Pre-FEC BER", "0.00e0", point => point.Score?.Plain.PreFecBer?.Mean),
        new("mi_pilot_aided", "MI pilots", "0.000", point => point.Score?.PilotAided?.Mi.Mean),
        new("gmi_pilot_aided", "GMI pilots", "0.000", point => point.Score?.PilotAided?.Gmi?.Mean),
        new("ngmi_pilot_aided", "NGMI pilots", "0.000", point => point.Score?.PilotAided?.Ngmi?.Mean),
        new("pre_fec_ber_pilot_aided", "BER pilots", "0.00e0", point => point.Score?.PilotAided?.PreFecBer?.Mean),
        new("mi_on_x", "MI on X", "0.000", point => point.Score?.PerPolarisation?.X.Realisable.Mi.Mean),
        new("mi_on_y", "MI on Y", "0.000", point => point.Score?.PerPolarisation?.Y.Realisable.Mi.Mean),
    ];

    public IReadOnlyList<AttenuationRow> Rows => rows;

    private Column[] Columns => [.. Usual, .. OfReadings(rows.SelectMany(row => row.Figures.Keys))];

    private Column[] Filled => [.. Columns.Where(column => rows.Any(row => row[column.Key] is not null))];

    private IEnumerable<string> Problems =>
        rows.Where(row => row.Problem is not null)
            .Select(row => Invariant($"No rate at {row.AttenuationDb} dB. {row.Problem}"));

    private string Size => Invariant($"each point is {test.Runs} runs of {test.Symbols} symbols");

    public static AttenuationRow RowOf(SweepPoint point) =>
        new(
            Usual
                .Concat(OfReadings(point.Readings.Keys))
                .ToDictionary(column => column.Key, column => column.Value(point)),
            point.Problem
        );

    /// <summary>Reads a member of the "sweep" in <see cref="ToJson"/>.</summary>
    /// <exception cref="JsonException">A figure is no number.</exception>
    public static AttenuationRow RowOf(JsonObject json) =>
        new(
            Usual
                .Concat(OfReadings(json.Select(member => member.Key)))
                .ToDictionary(column => column.Key, column => json[column.Key].Deserialize<double?>()),
            json["problem"]?.ToString()
        );

    public JsonObject ToJson()
    {
        JsonNode Of(AttenuationRow row) =>
            new JsonObject(Columns.Select(column => KeyValuePair.Create(column.Key, (JsonNode?)row[column.Key])))
            {
                ["problem"] = row.Problem,
            };

        return new JsonObject
        {
            ["name"] = name,
            ["test"] = SettingsJson.ToJson(test),
            ["sweep"] = new JsonArray([.. rows.Select(Of)]),
        };
    }

    public IEnumerable<string> ToLines()
    {
        Column[] shown = Filled;
        string Line(Func<Column, string> cell) =>
            string.Join("  ", shown.Select(column => cell(column).PadLeft(Math.Max(6, column.Heading.Length))));
        return
        [
            Line(column => column.Heading),
            .. rows.Select(row => Line(column => column.Text(row))),
            "",
            .. Problems,
            $"{name}, in bit/symbol; {Size}.",
        ];
    }

    /// <summary>Writes sweep.csv, sweep.svg, sweep.png and report.html.</summary>
    public void Save(RunFolder run, int order)
    {
        string Line(Func<Column, string?> cell) => string.Join(',', Columns.Select(cell)) + "\n";
        IEnumerable<string> lines = rows.Select(row =>
            Line(column => row[column.Key]?.ToString("G7", CultureInfo.InvariantCulture))
        );
        AtomicFile.WriteTextOrDefer(run["sweep.csv"], Line(column => column.Key) + string.Concat(lines));

        Figure plot = Plot();
        SavePictures(run, plot);
        Column[] shown = Filled;
        HtmlPage page = new HtmlPage("Rate against received power", Invariant($"{name}, {order} points; {Size}"))
            .Figures(("Gaussian receiver", plot))
            .Table(
                "Rates in bit/symbol",
                shown.Select(column => column.Heading),
                rows.Select(row => shown.Select(column => column.Text(row)))
            );
        AtomicFile.WriteTextOrDefer(
            run[RunFolder.ReportName],
            Problems.Aggregate(page, (whole, problem) => whole.Paragraph(problem)).ToHtml()
        );
    }

    // Only the key of an instrument's own reading has a dot.
    private static IEnumerable<Column> OfReadings(IEnumerable<string> keys) =>
        from key in keys.Distinct()
        where key.Contains('.', StringComparison.Ordinal)
        select new Column(key, key, "G5", point => BenchHost.Finite(point.Readings[key]));

    private static void SavePictures(RunFolder run, Figure plot)
    {
        try
        {
            (string svg, byte[] png) = (plot.ToSvg(), plot.ToPng());
            AtomicFile.WriteTextOrDefer(run["sweep.svg"], svg);
            AtomicFile.WriteOrDefer(run["sweep.png"], stream => stream.Write(png));
        }
        catch (FigureException)
        {
            // This machine cannot draw, and the page says so in the picture's place.
        }
    }

    private Figure Plot()
    {
        bool metered = rows.Any(row => row[PowerKey] is not null);
        AttenuationRow[] scored = [.. rows.Where(row => row.Problem is null).OrderBy(row => row.AttenuationDb)];
        double[] Of(string key) => [.. scored.Select(row => row[key] ?? double.NaN)];
        double[] across = Of(metered ? PowerKey : "attenuation_db");
        var plot = new Figure(metered ? "Received power, dBm" : "Attenuation, dB", "MI, bit/symbol") { Wide = true };
        plot.ErrorBars(name, across, Of("mi"), Of("mi_ci95"));
        if (Of("mi_slip_free").Any(double.IsFinite))
        {
            plot.Line("without cycle slips", across, Of("mi_slip_free"), dashed: true);
        }

        return plot;
    }

    private sealed record Column(string Key, string Heading, string Format, Func<SweepPoint, double?> Value)
    {
        public string Text(AttenuationRow row) => row[Key]?.ToString(Format, CultureInfo.InvariantCulture) ?? "-";
    }
}

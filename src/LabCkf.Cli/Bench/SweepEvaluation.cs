using System.CommandLine;
using System.Globalization;
using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Cli;

/// <summary>evaluate --attenuations: the rate against received power.</summary>
internal static class SweepEvaluation
{
    private static readonly Column[] Columns =
    [
        new("attenuation_db", "Attenuation, dB", "0.##", point => point.AttenuationDb),
        new("received_power_dbm", "Power, dBm", "0.00", point => BenchHost.Finite(point.PowerDbm)),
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
    ];

    public static Option<string> Attenuations { get; } =
        new("--attenuations")
        {
            HelpName = "FIRST:STEP:LAST",
            Description = "On a bench, score at each of these attenuations in dB, such as 10:1:16 or 10,12,15.",
        };

    public static Func<EvaluationJob, CancellationToken, Task>? From(ParseResult parsed)
    {
        if (parsed.Given(Attenuations) is not { } text)
        {
            return null;
        }

        double[] attenuationsDb = AttenuationSweep.Parse(text, Attenuations.Name);
        if (parsed.Given(Options.Receiver)?.Equals("network", StringComparison.OrdinalIgnoreCase) == true)
        {
            throw new BadInputException(
                $"{Attenuations.Name} scores with the Gaussian receiver only. Leave --receiver out."
            );
        }

        if (
            parsed.Given(Options.Bench) is { } bench
            && !bench.Equals(WiredExperiment.VirtualBench, StringComparison.OrdinalIgnoreCase)
        )
        {
            AttenuationSweep.CheckLimits(BenchFile.Load(bench), attenuationsDb);
        }

        return (job, cancellation) => RunAsync(job, attenuationsDb, cancellation);
    }

    private static async Task RunAsync(EvaluationJob job, double[] attenuationsDb, CancellationToken ct)
    {
        BenchSession session = ((BenchHost)job.Host).Session;
        AttenuationSweep.CheckLimits(session.Testbed.File, attenuationsDb);
        if (attenuationsDb.Max() > session.Optics.AttenuationRangeDb.Max)
        {
            throw new BadInputException(
                Invariant(
                    $"The attenuator goes up to {session.Optics.AttenuationRangeDb.Max} dB only. End the sweep there."
                )
            );
        }

        var points = new List<SweepPoint>();
        try
        {
            using IDisposable stage = job.Terminal.Stage("Sweeping", () =>
                (
                    (double)points.Count / attenuationsDb.Length,
                    Invariant($"{points.Count} of {attenuationsDb.Length} points")
                )
            );
            foreach (double attenuationDb in attenuationsDb)
            {
                points.Add(
                    await AttenuationSweep.MeasureAsync(
                        session,
                        job.Host.Channel,
                        attenuationDb,
                        job.Constellation,
                        job.Test,
                        job.Seed,
                        ct
                    )
                );
                Store(job, points);
            }
        }
        finally
        {
            // What was measured is shown even if the rest never is. JSON is whole or absent.
            if (!job.Json && points.Count > 0)
            {
                Print(job, points);
            }
        }

        if (job.Json)
        {
            job.Terminal.PrintJson(
                new JsonObject
                {
                    ["name"] = job.Name,
                    ["test"] = SettingsJson.ToJson(job.Test),
                    ["sweep"] = new JsonArray([.. points.Select(ToJson)]),
                }
            );
        }
    }

    private static JsonNode ToJson(SweepPoint point) =>
        new JsonObject(Columns.Select(column => KeyValuePair.Create(column.Key, (JsonNode?)column.Value(point))))
        {
            ["problem"] = point.Problem,
        };

    private static Column[] Filled(List<SweepPoint> points) =>
        [.. Columns.Where(column => points.Any(point => column.Value(point) is not null))];

    private static IEnumerable<string> Problems(List<SweepPoint> points) =>
        points
            .Where(point => point.Problem is not null)
            .Select(point => Invariant($"No rate at {point.AttenuationDb} dB. {point.Problem}"));

    private static void Print(EvaluationJob job, List<SweepPoint> points)
    {
        Column[] shown = Filled(points);
        string Row(Func<Column, string> cell) =>
            string.Join("  ", shown.Select(column => cell(column).PadLeft(Math.Max(6, column.Heading.Length))));
        string?[] lines =
        [
            Row(column => column.Heading),
            .. points.Select(point => Row(column => column.Text(point))),
            "",
            .. Problems(points),
            Invariant($"{job.Name}, in bit/symbol; each point is {job.Test.Runs} runs of {job.Test.Symbols} symbols."),
            job.OutFolder is null
                ? "Add --out DIR for a CSV file and a picture."
                : $"Report: {Path.Combine(job.OutFolder, RunFolder.ReportName)}, with sweep.csv and sweep.svg beside it",
        ];
        Array.ForEach(lines, job.Terminal.Out.WriteLine);
    }

    private static void Store(EvaluationJob job, List<SweepPoint> points)
    {
        if (job.OutFolder is not { } folder)
        {
            return;
        }

        IEnumerable<string> rows = points.Select(point =>
            string.Join(
                ',',
                Columns.Select(column => column.Value(point)?.ToString("G7", CultureInfo.InvariantCulture))
            )
        );
        AtomicFile.WriteText(
            Path.Combine(folder, "sweep.csv"),
            string.Concat(
                rows.Prepend(string.Join(',', Columns.Select(column => column.Key))).Select(row => row + "\n")
            )
        );

        bool metered = points.Any(point => point.PowerDbm is not null);
        SweepPoint[] scored = [.. points.Where(point => point.Score is not null).OrderBy(point => point.AttenuationDb)];
        double[] across = [.. scored.Select(point => metered ? point.PowerDbm!.Value : point.AttenuationDb)];
        var plot = new Figure(metered ? "Received power, dBm" : "Attenuation, dB", "MI, bit/symbol") { Wide = true };
        plot.ErrorBars(
            job.Name,
            across,
            scored.Select(point => point.Score!.Mi.Mean),
            scored.Select(point => point.Score!.Mi.Ci95 ?? double.NaN)
        );
        if (scored.Any(point => point.Score!.MiSlipFree is not null))
        {
            plot.Line(
                "without cycle slips",
                across,
                scored.Select(point => point.Score!.MiSlipFree!.Mean),
                dashed: true
            );
        }

        plot.Save(Path.Combine(folder, "sweep"));
        Column[] shown = Filled(points);
        HtmlPage page = new HtmlPage(
            "Rate against received power",
            Invariant(
                $"{job.Name}, {job.Constellation.Order} points; each point is {job.Test.Runs} runs of {job.Test.Symbols} symbols"
            )
        )
            .Figures(("Gaussian receiver", plot))
            .Table(
                "Rates in bit/symbol",
                shown.Select(column => column.Heading),
                points.Select(point => shown.Select(column => column.Text(point)))
            );
        AtomicFile.WriteText(
            Path.Combine(folder, RunFolder.ReportName),
            Problems(points).Aggregate(page, (whole, problem) => whole.Paragraph(problem)).ToHtml()
        );
    }

    private sealed record Column(string Key, string Heading, string Format, Func<SweepPoint, double?> Value)
    {
        public string Text(SweepPoint point) => Value(point)?.ToString(Format, CultureInfo.InvariantCulture) ?? "-";
    }
}

using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>report.html, made from the run's folder alone.</summary>
internal static class RunReport
{
    private const int MostCurvePoints = 1500;
    private const int MostEvents = 50;
    private const double NearBits = 0.3;

    /// <summary>The last step of a run whose results are stored.</summary>
    public static void Complete(RunFolder run)
    {
        if (!run.Manifest.IsCompleted || !File.Exists(run[RunFolder.ReportName]))
        {
            AtomicFile.WriteText(run[RunFolder.ReportName], Render(run));
            run.SetOutcome(RunStatus.Completed);
        }
    }

    private static string Render(RunFolder run)
    {
        RunManifest manifest = run.Manifest;
        var table = new ResultsTable(manifest.Results!);
        string name = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(run.Root)));
        string started = manifest.Json["created"]?.ToString().Split('.')[0].Replace('T', ' ') ?? "";
        var page = new HtmlPage(manifest.Description, $"Run {name} · started {started} UTC · LabCkf {manifest.Json["product_version"]?.ToString().Split('+')[0]}");

        page.Tiles(table.Rates.Concat(table.Gains.TakeLast(1)).Select(rate =>
            (rate.Item1, ResultsTable.Bits(rate.Item2["mean"]), rate.Item2["ci95"] is { } half ? $"± {ResultsTable.Bits(half)} bit/symbol, Gaussian" : "bit/symbol, Gaussian")));
        AddPlanes(page, ConstellationCsv.Load(run[RunFolder.ConstellationName]), CloudCsv.Load(run[RunFolder.CloudName]));
        if (manifest.Training is { } training)
        {
            page.Figures(("Learning curve", LearningCurve(run, table)))
                .Paragraph($"{ResultsTable.Describe(training)} The curve is the rate of the training frames, which are short and probe around the result, so it differs from the test.");
        }

        page.Table("Results", table.Header, table.Rows).Paragraph(string.Join(' ', table.Notes));
        AddEvents(page, run);
        page.Table("Settings", ["Table", "Keys that are set"], Flatten("", manifest.Settings).GroupBy(pair => pair[0][..Math.Max(0, pair[0].LastIndexOf('.'))]).Select(group => new[]
        {
            group.Key.Length == 0 ? "top" : $"[{group.Key}]",
            string.Join(",   ", group.Select(pair => $"{pair[0].Split('.')[^1]}\u00A0=\u00A0{pair[1]}")),
        }));
        if (manifest.Json["equipment"] is JsonArray { Count: > 0 } equipment)
        {
            page.Table("Equipment", ["Key", "Value"], equipment.SelectMany(entry => Flatten("since", entry!["since"]).Concat(Flatten("", entry["setup"]))));
        }

        return page.ToHtml();
    }

    private static void AddPlanes(HtmlPage page, Constellation constellation, (double I, double Q)[] cloud)
    {
        double[] i = [.. constellation.I.ToArray().Select(value => (double)value)];
        double[] q = [.. constellation.Q.ToArray().Select(value => (double)value)];

        // One scale for both pictures, which a few wild samples must not stretch.
        double cloudReach = cloud.Select(sample => Math.Max(Math.Abs(sample.I), Math.Abs(sample.Q))).Order().ElementAtOrDefault(cloud.Length * 995 / 1000);
        double reach = 1.1 * Math.Max(cloudReach, i.Concat(q).Max(Math.Abs));
        Figure Plane() => new("In-phase", "Quadrature") { Square = true, YRange = new FigureRange(-reach, reach) };
        page.Figures(
            ("Constellation", Plane().Points($"{constellation.Order} points at unit mean power", i, q, radius: constellation.Order > 64 ? 3 : 4.5)),
            ("Received cloud", Plane()
                .Points($"{cloud.Length} received symbols", cloud.Select(sample => sample.I), cloud.Select(sample => sample.Q), radius: 1.3, opacity: 0.35)
                .Points("sent", i, q, radius: 2)));
    }

    private static Figure LearningCurve(RunFolder run, ResultsTable table)
    {
        (double Iteration, double Rate)[] all = [.. EventLog.Read(run[RunFolder.EventsName])
            .Where(line => EventLog.IsIteration(line) && line["rate"] is not null).Select(line => ((double)line["iteration"]!, (double)line["rate"]!))];
        int stride = (all.Length / MostCurvePoints) + 1;
        (double Iteration, double Rate)[] curve = [.. all.Chunk(stride).Select(part => (part.Average(point => point.Iteration), part.Average(point => point.Rate)))];

        // The first steep iterations, or a baseline far below such as slipping QAM, would flatten all the rest.
        double[] rates = [.. curve.Select(point => point.Rate)];
        double settled = rates.Skip(rates.Length / 20).DefaultIfEmpty(0).Min();
        (string Name, double Bits)[] levels = [.. table.Rates.Select(rate => ($"{rate.Name}, test", (double)rate.Mi["mean"]!))
            .Where((level, row) => row == 0 || level.Item2 > settled - NearBits)];
        var plot = new Figure("Iteration", "Rate, bit/symbol") { Wide = true, YRange = FigureRange.Around(rates.Where(rate => rate > settled - NearBits).Concat(levels.Select(level => level.Bits))) };
        (IEnumerable<double> xs, IEnumerable<double> ys) = (curve.Select(point => point.Iteration), curve.Select(point => point.Rate));
        string name = stride == 1 ? "Training frames" : $"Training frames, means of {stride}";
        plot = curve.Length > 1 ? plot.Line(name, xs, ys) : plot.Points(name, xs, ys);
        return levels.Aggregate(plot, (drawn, level) => drawn.Level(level.Name, level.Bits));
    }

    private static void AddEvents(HtmlPage page, RunFolder run)
    {
        JsonObject[] events = [.. EventLog.Read(run[RunFolder.EventsName]).Where(line => line["message"] is not null)];
        if (events.Length > 0)
        {
            page.Table(
                events.Length > MostEvents ? $"The first {MostEvents} of {events.Length} events" : "Events",
                ["Time, UTC", "Kind", "Message"],
                events.Take(MostEvents).Select(line => new[] { $"{line["time"]}".Split('T')[^1].Split('.')[0], $"{line["kind"]}", $"{line["message"]}" }));
        }
    }

    private static IEnumerable<string[]> Flatten(string key, JsonNode? value) => value switch
    {
        JsonObject members => members.SelectMany(member => Flatten(key.Length == 0 ? member.Key : $"{key}.{member.Key}", member.Value)),
        JsonArray items when items.Any(item => item is JsonObject) => items.SelectMany((item, n) => Flatten($"{key}.{n + 1}", item)),
        JsonArray items => [[key, RunFormat.ToLine(items).TrimEnd()]],
        null => [],
        _ => [[key, value.ToString()]],
    };
}

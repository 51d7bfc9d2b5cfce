using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>report.html, made from the run's folder alone.</summary>
internal static class RunReport
{
    private const int MostSliderSteps = 40;

    /// <summary>The last step of a run whose results are stored.</summary>
    public static void Complete(RunFolder run)
    {
        if (!run.Manifest.IsCompleted || !File.Exists(run[RunFolder.ReportName]))
        {
            RunView view = new RunWatcher(run.Root, run.Clock).Look(run.Manifest);
            AtomicFile.WriteTextOrDefer(
                run[RunFolder.ReportName],
                Render(view with { Progress = view.Progress with { State = "completed" } })
            );
            run.SetOutcome(RunStatus.Completed);
        }
    }

    /// <summary>Stands in every report of this run, and in no other's.</summary>
    public static string Signature(RunManifest manifest) =>
        Invariant($"started {manifest.Created?.UtcDateTime:yyyy-MM-dd HH:mm:ss.fff} UTC");

    public static string Render(RunView view)
    {
        RunManifest manifest = view.Manifest;
        var figures = new RunFigures(view);
        var page = new HtmlPage(
            manifest.Description,
            $"Run {view.Name} · {Signature(manifest)} · LabCkf {manifest.ProductVersion?.Split('+')[0]}"
        );
        if (view.Progress.State != "completed")
        {
            page.Notice($"This run is not complete. {view.Progress.Headline}. {view.Progress.Detail}");
        }

        if (view.Outputs.Notice.Length > 0)
        {
            page.Notice(view.Outputs.Notice);
        }

        if (manifest.Results is { IsForetold: true })
        {
            page.Notice($"Every figure here is foretold by a twin, not measured. {TwinBasis.HowToMeasure(view.Name)}");
        }

        if (view.Verdict is { } verdict)
        {
            page.Lead(verdict.Text, verdict.Advice);
        }

        page.Tiles(view.Tiles.Select(tile => (tile.Label, tile.Figure, tile.Detail)));
        page.Figures(Present(("Constellation", figures.Constellation), ("Received cloud", figures.Cloud)));
        if (figures.Rate(wide: true) is { } rate)
        {
            IEnumerable<string> account = manifest.Work?.Describe() ?? [];
            page.Figures((manifest.IsTraining ? "Learning curve" : "Rate over the run", rate))
                .Paragraph(string.Join(' ', account.Append(view.Rates.Note)));
        }

        if (manifest.Results is { } results)
        {
            var table = new ResultsTable(results);
            page.Table("Results", table.Header, table.Rows).Paragraph(string.Join(' ', results.Notes()));
        }

        ForecastSection.AddTo(page, manifest);
        page.SideBySide(row => AddHistoryAndLink(row, view, figures))
            .Figures(Present(("The link over the run", figures.Link)));
        AddEvents(page, view);
        AddSetUp(page, manifest);
        AddTerms(page);
        return page.ToHtml();
    }

    private static IEnumerable<(string Caption, Figure Figure)> Present(
        params (string Caption, Figure? Figure)[] figures
    ) => figures.Where(pair => pair.Figure is not null).Select(pair => (pair.Caption, pair.Figure!));

    private static void AddHistoryAndLink(HtmlPage page, RunView view, RunFigures figures)
    {
        if (figures.History(ends: false) is { } paths)
        {
            page.Slider(
                "History",
                paths,
                [
                    .. RunFigures
                        .Spread(view.History, MostSliderSteps)
                        .Select(entry => (Invariant($"Iteration {entry.Iteration}"), entry.Constellation)),
                ]
            );
        }

        if (view.Link.Readings.Count > 0)
        {
            page.Table(
                view.Link.Title,
                [],
                view.Link.Readings.Select(reading => new[] { reading.Label, reading.Text })
            );
        }
    }

    private static void AddEvents(HtmlPage page, RunView view)
    {
        if (view.Messages.Count > 0)
        {
            page.Table(
                view.MessageCount > view.Messages.Count
                    ? Invariant($"The last {view.Messages.Count} of {view.MessageCount} events")
                    : "Events",
                ["Time, UTC", "Iteration", "Kind", "Message"],
                view.Messages.Select(message =>
                    new[]
                    {
                        Invariant(
                            $"{DateTimeOffset.UnixEpoch.AddSeconds(message.UnixSeconds):MMM\u00A0d\u00A0HH:mm:ss}"
                        ),
                        Invariant($"{message.Iteration}"),
                        message.Kind,
                        message.Text,
                    }
                )
            );
        }
    }

    private static void AddTerms(HtmlPage page)
    {
        string text = Regex.Replace(page.ToHtml(), "<[^>]*>", " ");
        page.Table("Terms", [], Terms.In(text).Select(term => new[] { term.Word, term.Meaning }));
    }

    private static void AddSetUp(HtmlPage page, RunManifest manifest)
    {
        page.Table("Settings", ["Table", "Keys that are set"], ByTable(manifest.Settings));
        foreach (EquipmentEntry entry in manifest.Equipment)
        {
            var setup = new JsonObject().With(entry.Setup);
            string since = Invariant($"since {entry.Since?.UtcDateTime:yyyy-MM-dd HH:mm:ss} UTC");
            if (setup.Remove("instruments", out JsonNode? instruments))
            {
                page.Table($"Instruments, {since}", ["Role", "Identity"], Flatten("", instruments));
            }

            page.Table($"Equipment, {since}", ["Table", "Keys that are set"], ByTable(setup));
        }
    }

    private static IEnumerable<string[]> ByTable(JsonObject settings) =>
        Flatten("", settings)
            .GroupBy(pair => pair[0][..Math.Max(0, pair[0].LastIndexOf('.'))])
            .Select(group =>
                new[]
                {
                    group.Key.Length == 0 ? "General" : $"[{group.Key}]",
                    string.Join(",   ", group.Select(pair => $"{pair[0].Split('.')[^1]}\u00A0=\u00A0{pair[1]}")),
                }
            );

    private static IEnumerable<string[]> Flatten(string key, JsonNode? value) =>
        value switch
        {
            JsonObject members => members.SelectMany(member =>
                Flatten(key.Length == 0 ? member.Key : $"{key}.{member.Key}", member.Value)
            ),
            JsonArray items when items.Any(item => item is JsonObject) => items.SelectMany(
                (item, n) => Flatten($"{key}.{n + 1}", item)
            ),
            JsonArray items =>
            [
                [key, RunFormat.ToLine(items).TrimEnd()],
            ],
            null => [],
            _ =>
            [
                [key, value.ToString()],
            ],
        };
}

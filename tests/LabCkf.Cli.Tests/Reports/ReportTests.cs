using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using LabCkf.Runs;
using SkiaSharp;

namespace LabCkf.Cli.Tests;

public sealed class ReportTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Report_writes_the_page_that_training_left_and_each_figure_twice()
    {
        (await Labckf.RunAsync($"train {Labckf.Small} --iterations 9 --out", _folder["run"])).Succeeded();
        string page = File.ReadAllText(_folder["run/report.html"]);
        File.Delete(_folder["run/report.html"]);

        string[] files = (await Labckf.RunAsync("report", _folder["run"]))
            .Succeeded()
            .Output.Split(Environment.NewLine, StringSplitOptions.RemoveEmptyEntries);

        Assert.Equal(page, File.ReadAllText(files[0]));
        Assert.Equal(
            "report.html constellation.svg constellation.png cloud.svg cloud.png rate.svg rate.png history.svg "
                + "history.png summary.png",
            string.Join(' ', files.Select(Path.GetFileName))
        );
        using SKBitmap png = SKBitmap.Decode(_folder["run/figures/rate.png"]);
        XElement svg = XElement.Load(_folder["run/figures/rate.svg"]);
        Assert.Equal(
            ("88mm", $"0 0 {png.Width / 3} {png.Height / 3}"),
            ((string)svg.Attribute("width"), (string)svg.Attribute("viewBox"))
        );

        // The slider's last step lies where the history figure's paths end.
        string[] steps = [.. Regex.Matches(page, "<path d=\"M([^h]*)h0").Select(step => step.Groups[1].Value)];
        string path = Regex.Match(page, "class=\"slider\".*?viewBox=\"[1-9][^>]*>.*? d=\"([^\"]*)\"").Groups[1].Value;
        Assert.Equal(10, steps.Length);
        Assert.All(steps[^1].Split(' ').Zip(path.Split('L')[^1].Split(' ')), pair =>
            Assert.Equal((double)JsonNode.Parse(pair.Second), (double)JsonNode.Parse(pair.First), 0.1)
        );
    }

    [Fact]
    public async Task Names_replies_and_messages_stay_text()
    {
        MadeUpRun.CreateHostile(_folder["run"]);
        MadeUpRun.Log(_folder["run"], MadeUpRun.Message("fault", MadeUpRun.Markup));

        (await Labckf.RunAsync("report", _folder["run"])).Succeeded();

        // The title, the heading, the failure, the event, the setting and the identity.
        string page = File.ReadAllText(_folder["run/report.html"]);
        Assert.Equal(6, Regex.Count(page, Regex.Escape(WebUtility.HtmlEncode(MadeUpRun.Markup))));
        Assert.DoesNotMatch("<img|<script|</script", page);
    }

    [Fact]
    public async Task Only_this_runs_own_report_is_ever_replaced()
    {
        MadeUpRun.Create(_folder["run"]);
        MadeUpRun.Create(_folder["other"], new JsonObject { ["created"] = "2026-01-01T00:00:00.000Z" });
        Directory.CreateDirectory(_folder["paper/figures"]);
        File.WriteAllText(_folder["paper/figures/constellation.png"], "mine");
        new ConstellationHistory(_folder["run"]).Add(0, Qam.Create(4));

        (await Labckf.RunAsync("report", _folder["run"], "--out", _folder["out"])).Succeeded();
        (await Labckf.RunAsync("report", _folder["run"], "--out", _folder["out"])).Succeeded();
        string[] before = MadeUpRun.Snapshot(_folder.Root);
        (await Labckf.RunAsync("report", _folder["other"], "--out", _folder["out"])).AssertRefused(
            "Choose another --out"
        );
        (await Labckf.RunAsync("report", _folder["run"], "--out", _folder["other"])).AssertRefused(
            "Choose another --out"
        );
        (await Labckf.RunAsync("report", _folder["run"], "--out", _folder["paper"])).AssertRefused(
            "constellation.png has been edited, or was not written by labckf report"
        );

        Assert.Equal(before, MadeUpRun.Snapshot(_folder.Root));
    }

    [Fact]
    public async Task A_figure_follows_its_run_until_it_is_retouched()
    {
        MadeUpRun.Create(_folder.Root);
        async Task<string> RateAfterAsync(int first)
        {
            MadeUpRun.Log(_folder.Root, MadeUpRun.Iterations(first, 5, n => n));
            (await Labckf.RunAsync("report", _folder.Root)).Succeeded();
            return File.ReadAllText(_folder["figures/rate.svg"]);
        }

        Assert.NotEqual(await RateAfterAsync(1), await RateAfterAsync(6));
        File.AppendAllText(_folder["figures/rate.svg"], "<!-- for the paper -->");
        string[] before = MadeUpRun.Snapshot(_folder.Root);

        (await Labckf.RunAsync("report", _folder.Root)).AssertRefused("rate.svg has been edited");

        Assert.Equal(before, MadeUpRun.Snapshot(_folder.Root));
    }

    [Fact]
    public async Task Damaged_results_are_refused_by_name()
    {
        MadeUpRun.Create(
            _folder["run"],
            new JsonObject
            {
                ["results"] = new JsonObject { ["name"] = "Trained", ["mi"] = "high" },
            }
        );

        (await Labckf.RunAsync("report", _folder["run"])).AssertRefused("run.json is damaged");
    }
}

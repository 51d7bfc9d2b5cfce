using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using LabCkf.Files;

namespace LabCkf.Cli.Tests;

public sealed class TrainTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_run_reports_the_rate_that_quadrature_gives_for_the_file_it_wrote()
    {
        JsonNode json = (
            await Labckf.RunAsync(
                "train --channel awgn --snr 10 --order 16 --iterations 60 --runs 10 --symbols 40000 --json --out",
                _folder.Root
            )
        ).Json;

        double exact = AwgnQuadrature.Mi(ConstellationCsv.Load(_folder["constellation.csv"]), 10);
        Assert.True(exact > 3.164 + 0.01, $"{exact} does not beat 16-QAM.");
        Assert.Equal(exact, (double)json["mi"]["mean"], 0.008);
        Assert.Equal(exact, (double)json["mi_network"]["mean"], 0.015);
        Assert.Equal(3.164, (double)json["baselines"]["qam"]["mi"]["mean"], 0.008);
        Assert.Equal(AwgnQuadrature.Mi(Ipm.Create(16), 10), (double)json["baselines"]["ipm"]["mi"]["mean"], 0.008);
        Assert.True((double)json["mi"]["p25"] < (double)json["mi"]["max"]);
        Assert.InRange((double)json["mi"]["ci95"], 0.001, 0.01);
        Assert.Equal(
            Enumerable.Range(1, 60),
            Labckf.Events(_folder.Root, "iteration").Select(line => (int)line["iteration"])
        );
        Assert.Equal((long)json["training"]["symbols"], (long)Labckf.Events(_folder.Root, "iteration")[^1]["symbols"]);
    }

    [Fact]
    public async Task The_bare_command_makes_its_own_folder_and_ignores_the_regional_format()
    {
        using var child = new ChildCommand(
            _folder.Root,
            "train --order 16 --snr 12.5 --iterations 3 --runs 2 --symbols 1000",
            ("LC_ALL", "de_DE.UTF-8")
        );
        string output = (await child.EndAsync()).Succeeded().Output;

        Assert.All(
            ["BPS at 12.5 dB, window 40", "Trained", "QAM, slipping", "QAM, slip-free", "IPM", "MI, network"],
            part => Assert.Contains(part, output, StringComparison.Ordinal)
        );
        Assert.DoesNotMatch(@"\d,\d", output);
        Assert.True(File.Exists(Path.Combine(Assert.Single(Directory.GetDirectories(_folder["runs"])), "report.html")));
    }

    [Fact]
    public async Task Options_override_the_file_and_a_table_that_they_idle_is_mentioned()
    {
        File.WriteAllText(
            _folder["e.toml"],
            "order = 16\nseed = 7\n[bps]\nwindow = 64\n[awgn]\nsnr_db = 3\n[stop]\niterations = 2"
        );

        Outcome outcome = await Labckf.RunAsync(
            $"train {Labckf.Small} --json",
            _folder["e.toml"],
            "--out",
            _folder.Root
        );

        JsonNode settings = outcome.Json["settings"];
        Assert.Equal(
            (8, 7, 8, 2),
            (
                (int)settings["order"],
                (int)settings["seed"],
                (int)settings["awgn"]["snr_db"],
                (int)outcome.Json["training"]["iterations"]
            )
        );
        Assert.Null(settings["bps"]);
        Assert.Contains("[bps] has no effect", outcome.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("ckf", "frame_symbols", 2048)]
    [InlineData("ckf-joint", "batch_symbols", 256)]
    [InlineData("backprop", "frame_symbols", 2048)]
    [InlineData("spsa", "pairs", 16)]
    [InlineData("reinforce", "pairs", 4)]
    public async Task A_run_records_the_choices_that_its_method_made(string method, string key, int chosen)
    {
        JsonNode settings = (
            await Labckf.RunAsync($"train {Labckf.Small} --method {method} --iterations 1 --json --out", _folder.Root)
        ).Json["settings"];

        Assert.Equal(chosen, (int)settings[method.Replace('-', '_')][key]);
        (await Labckf.RunAsync("evaluate", _folder.Root)).Succeeded();
    }

    [Fact]
    public async Task A_query_budget_trains_exactly_as_that_many_iterations_would()
    {
        JsonNode counted = (
            await Labckf.RunAsync($"train {Labckf.Small} --iterations 7 --json --out", _folder["count"])
        ).Json;
        JsonNode budgeted = (
            await Labckf.RunAsync(
                $"train {Labckf.Small} --max-queries {counted["training"]["queries"]} --json --out",
                _folder["budget"]
            )
        ).Json;

        Assert.Equal("queries", (string)budgeted["training"]["stopped_by"]);
        Labckf.AssertSameRun(_folder["count"], _folder["budget"]);
    }

    [Fact]
    public async Task A_clean_link_says_that_it_has_saturated_and_stops_early()
    {
        Outcome outcome = await Labckf.RunAsync(
            "train --channel awgn --snr 40 --order 4 --runs 2 --symbols 1000 --json --out",
            _folder.Root
        );

        Assert.Equal("saturated", (string)outcome.Json["training"]["stopped_by"]);
        Assert.Equal(2, (double)outcome.Json["mi"]["mean"], 1e-6);
        Assert.Single(Regex.Matches(outcome.Error, "has saturated"));
    }

    [Fact]
    public async Task The_report_draws_the_run_and_needs_nothing_from_elsewhere()
    {
        string run = _folder[OperatingSystem.IsWindows() ? "a&b" : "<script>a&b"];
        JsonNode json = (await Labckf.RunAsync($"train {Labckf.Small} --iterations 9 --json --out", run)).Json;

        string html = File.ReadAllText(Path.Combine(run, "report.html"));
        XElement[] plots =
        [
            .. Regex
                .Matches(html, "</figcaption>(.*?)</figure>")
                .Select(match => XElement.Parse(match.Groups[1].Value)),
        ];
        IEnumerable<XElement> Marks(int plot, string name) =>
            plots[plot]
                .Elements()
                .Single(area => area.Name.LocalName == "svg")
                .Descendants()
                .Where(mark => mark.Name.LocalName == name);
        Assert.Equal(
            (8, 2008, 9),
            (
                Marks(0, "circle").Count(),
                Marks(1, "circle").Count(),
                Marks(2, "path").First().Attribute("d").Value.Split('L').Length
            )
        );
        Assert.Contains(
            ((double)json["mi"]["mean"]).ToString("F3", CultureInfo.InvariantCulture),
            html,
            StringComparison.Ordinal
        );
        Assert.DoesNotMatch("<script|a&b|src=|href=|url\\(|NaN", html);

        // Q points up, and the page's y down.
        Constellation points = ConstellationCsv.Load(Path.Combine(run, "constellation.csv"));
        double[] heights = [.. Marks(0, "circle").Select(circle => (double)circle.Attribute("cy"))];
        Assert.Equal(heights.Min(), heights[Enumerable.Range(0, 8).MaxBy(point => points[point].Imaginary)]);
    }
}

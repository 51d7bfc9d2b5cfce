using System.Net;
using System.Numerics;
using System.Text.Json.Nodes;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Cli.Tests;

public sealed class CompareTests : IDisposable
{
    private const string Awgn = """
        {"order":8,"objective":"mi","receiver":"gaussian","seed":1,"channel":"awgn","awgn":{"snr_db":9}}
        """;

    private static readonly LabContext Context = new Terminal(TextWriter.Null, TextWriter.Null).Context;
    private static readonly string Released = Path.Combine(Repository.Root, "tests/LabCkf.Cli.Tests/Fixtures/format-1");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Runs_of_the_first_release_are_compared_and_left_as_they_were()
    {
        string[] before = MadeUpRun.Snapshot(Released);

        JsonNode json = (
            await Labckf.RunAsync(
                "compare --json --out",
                _folder["out"],
                Path.Combine(Released, "complete", "run.json"),
                Path.Combine(Released, "stopped-tr?ck")
            )
        ).Json;

        JsonNode stored = Labckf.Manifest(Path.Combine(Released, "complete"));
        Dictionary<string, string>[] rows = SweepRig.ReadCsv(_folder["out/compare.csv"]);
        Assert.Equal(before, MadeUpRun.Snapshot(Released));
        Assert.False((bool)json["comparable"]);
        Assert.Equal((double)stored["results"]["mi"]["mean"], (double)json["runs"][0]["rate"]["mean"]);
        Assert.Equal((double)stored["results"]["mi"]["ci95"], SweepRig.Number(rows[0]["rate_ci95"]));
        Assert.Equal(
            ["complete completed 5242880 9", "stopped-track interrupted 1785856 11"],
            rows.Select(row => $"{row["name"]} {row["status"]} {row["spent_symbols"]} {row["settings_snr_db"]}")
        );
        Assert.Equal("", rows[1]["rate_mean"]);
        Assert.Contains("B: stopped-track, in service", File.ReadAllText(_folder["out/learning.svg"]));
        Assert.True(File.Exists(_folder["out/constellations.png"]));
    }

    [Theory]
    [InlineData("""{"awgn":{"snr_db":10}}""", "The SNR differs (snr_db).")]
    [InlineData("""{"order":16}""", "The order differs.")]
    [InlineData("""{"objective":"gmi"}""", "The objective differs.")]
    [InlineData("""{"receiver":"network"}""", "The receiver differs.")]
    [InlineData("""{"channel":"bps"}""", "The link differs (channel).")]
    [InlineData("""{"carrier_recovery":"pilots"}""", "The receiver differs (carrier_recovery).")]
    [InlineData("""{"seed":2,"method":"spsa","shaping":"joint"}""", null)]
    public void It_says_when_rates_are_not_comparable(string changed, string? obstacle)
    {
        RunComparison comparison = Compare(Made("a"), Made("b", changed));

        Assert.Equal(obstacle, comparison.Comparability.Obstacles.SingleOrDefault());
        Assert.Equal(obstacle is not null, comparison.Finding.Contains("NOT", StringComparison.Ordinal));
    }

    [Fact]
    public async Task An_evaluation_shows_the_rates_in_which_its_gain_was_measured()
    {
        const string Train = "train --channel awgn --snr 4 --order 4 --objective gmi --iterations 1 --rival false";
        const string Short = "--runs 2 --symbols 2000 --out";
        (await Labckf.RunAsync($"{Train} {Short}", _folder["a"])).Succeeded();
        (await Labckf.RunAsync($"evaluate --rival true {Short}", _folder["b"], _folder["a"])).Succeeded();

        ComparedRates rates = Compare(_folder["b"]).Runs[0].Rates;

        Assert.StartsWith("gmi", rates.Metric, StringComparison.Ordinal);
        Assert.Equal(rates.Rate.Mean - rates.RivalRate.Mean, rates.GainOverRival.Mean, 1e-9);
    }

    [Fact]
    public void A_key_that_an_older_run_lacks_differs_only_if_it_is_not_the_default()
    {
        string newer = Made("b", """{"shaping":"joint","constraints":{"symmetry":1},"polarisations":null}""");

        Assert.Equal(["Setting A B", "shaping - joint"], Lines(Compare(Made("a"), newer).SettingTable));
    }

    [Fact]
    public void Keys_of_the_bench_file_are_compared_and_only_those_of_the_signal_change_the_link()
    {
        string OnBench(string name, string bench)
        {
            string equipment = $$$"""[{"setup":{"bench":{{{bench}}}}}]""";
            return Made(name, """{"bench":"/lab/bench.toml"}""", ("equipment", equipment));
        }

        RunComparison comparison = Compare(
            OnBench("a", """{"awg":{"amplitude_vpp":0.5,"timeout_s":10,"channels":[1,2]}}"""),
            OnBench("b", """{"awg":{"amplitude_vpp":0.4,"timeout_s":20,"channels":[1,2]}}""")
        );

        Assert.Equal(
            ["Setting A B", "bench_file.awg.amplitude_vpp 0.5 0.4", "bench_file.awg.timeout_s 10 20"],
            Lines(comparison.SettingTable)
        );
        Assert.Equal(["The link differs (bench_file.awg.amplitude_vpp)."], comparison.Comparability.Obstacles);
        Assert.Contains(comparison.Notes(), note => note.StartsWith("A and B met a link", StringComparison.Ordinal));
    }

    [Fact]
    public void A_symmetric_result_and_its_rival_are_shown_as_a_real_receiver_gets_them()
    {
        static string Slipping(double aided) =>
            $"\"mi\":{Rate(-1)},\"mi_slip_free\":{Rate(3)},\"mi_pilot_aided\":{Rate(aided)}";
        string results = Results($"{Slipping(2.5)},\"rival\":{{\"name\":\"qam\",{Slipping(2.25)}}}");

        RunComparison comparison = Compare(Made("a", more: ("results", results)));

        Assert.Equal(
            "A: a MI, Gaussian 2.500 ± 0.010 qam 2.250 ± 0.010",
            Lines(comparison.RateTables.Single().Rows)[1]
        );
        Assert.Equal("mi_pilot_aided", (string)comparison.ToJson()["runs"][0]["metric"]);
    }

    [Fact]
    public void A_foretold_rate_never_stands_where_a_measured_one_does()
    {
        string twin = """ "twin":{"captures":[],"symbols":9,"cautions":[]} """;
        string results = Results($"\"foretold\":{{\"mi\":{Rate(2.75)},{twin}}}");
        string foretold = Made("b", """{"channel":"twin","twin":{"of":"a"}}""", ("results", results));

        RunComparison comparison = Compare(Made("a"), foretold);

        File.WriteAllText(_folder["table.csv"], comparison.ToCsv());
        Dictionary<string, string> row = SweepRig.ReadCsv(_folder["table.csv"])[1];
        Assert.Equal(("", "2.75"), (row["rate_mean"], row["foretold_rate_mean"]));
        Assert.Equal(
            [
                "Run Metric Rate",
                "A: a MI, Gaussian 2.500 ± 0.010",
                "Run Metric Rate, foretold",
                "B: b MI, Gaussian 2.750 ± 0.010",
            ],
            comparison.RateTables.SelectMany(table => Lines(table.Rows))
        );
        Assert.Equal(
            [("rates", 2.5), ("rates-foretold", 2.75)],
            new ComparisonFigures(comparison.Runs)
                .Rates()
                .Select(each => (each.Name, each.Figure.Series.Single().Points.Single().Y))
        );
        Assert.Contains(comparison.Comparability.Obstacles, text => text.Contains("twin", StringComparison.Ordinal));
    }

    [Fact]
    public void A_turned_and_reordered_constellation_is_laid_on_the_first_in_its_own_colour()
    {
        var random = new Random(1);
        Complex[] points = [.. Enumerable.Range(0, 8).Select(_ => new Complex(random.Next(-9, 9), random.Next(-9, 9)))];
        Complex turn = Complex.FromPolarCoordinates(1, 2 * Math.PI / 3);
        string[] runs = [Made("untrained"), Made("a"), Made("b")];
        SavePoints(runs[1], points);
        SavePoints(runs[2], points.Reverse().Select(point => point * turn));
        RunComparison comparison = Compare(runs);
        var figures = new ComparisonFigures(comparison.Runs);

        IReadOnlyList<FigureSeries> layers = figures.Overlay().Single().Figure.Series;

        Assert.StartsWith("A has no", comparison.Notes().Single(note => note.Contains("constellation.csv")));
        Assert.Equal(["B: a", "C: b, turned by −120°"], layers.Select(layer => layer.Name));
        Assert.All(layers[0].Points.Zip(layers[1].Points.Reverse()), pair =>
            Assert.InRange(double.Hypot(pair.First.X - pair.Second.X, pair.First.Y - pair.Second.Y), 0, 1e-6)
        );
        Assert.Equal(
            figures.Rates().Single().Figure.Series.Skip(1).Select(series => series.Colour),
            layers.Select(layer => layer.Colour)
        );
    }

    [Theory]
    [InlineData(90, 0)]
    [InlineData(100, -10)]
    public void A_symmetric_constellation_is_turned_no_further_than_it_must(int byDegrees, int backDegrees)
    {
        Complex[] qam = [.. Qam.Create(16).ToPoints()];

        Assert.Equal(backDegrees, PointAlignment.DegreesOnto(qam, PointAlignment.Turned(qam, byDegrees)));
    }

    [Fact]
    public async Task Wildcards_find_each_run_once_and_equal_names_are_told_apart()
    {
        string[] runs = [Made("monday/run"), Made("tuesday/run"), Made("tuesday/other")];
        Directory.CreateDirectory(_folder["tuesday/notes"]);
        Array.ForEach(runs, run => MadeUpRun.Create(run));

        Outcome outcome = await Labckf.RunAsync("compare --json --out", _folder["out"], runs[1], _folder["*day/*"]);

        Assert.Equal(
            ["tuesday/run", "monday/run", "other"],
            outcome.Json["runs"].AsArray().Select(run => (string)run["name"])
        );
        Assert.Contains("is named twice", outcome.Error, StringComparison.Ordinal);
        Assert.Contains("notes is no run", outcome.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("empty", "out", "There is no run in")]
    [InlineData("gone", "out", "Check the path.")]
    [InlineData("z*", "out", "No run matches")]
    [InlineData("run?", "out", "1 to 7 runs, not 8")]
    [InlineData("run1", "run2/inside", "never writes into one")]
    public async Task Bad_input_is_refused_and_nothing_is_written(string run, string outFolder, string saying)
    {
        Directory.CreateDirectory(_folder["empty"]);
        Array.ForEach([.. Enumerable.Range(1, 8)], number => Made($"run{number}"));

        (await Labckf.RunAsync("compare --out", _folder[outFolder], _folder[run])).AssertRefused(saying);

        Assert.False(Path.Exists(_folder[outFolder]));
    }

    [Fact]
    public async Task It_replaces_only_its_own_files_and_leaves_no_stale_figure()
    {
        MadeUpRun.Create(_folder["begun"]);
        (await Labckf.RunAsync("compare --out", _folder["out"], Made("a"))).Succeeded();
        File.WriteAllText(_folder["out/rates.png"], "retouched");

        (await Labckf.RunAsync("compare --out", _folder["out"], _folder["begun"])).Succeeded();
        File.AppendAllText(_folder["out/compare.csv"], "my own line");
        string[] before = MadeUpRun.Snapshot(_folder["out"]);

        (await Labckf.RunAsync("compare --out", _folder["out"], _folder["begun"])).AssertRefused("has been edited");
        Assert.Equal(before, MadeUpRun.Snapshot(_folder["out"]));
        Assert.False(File.Exists(_folder["out/rates.svg"]));
        Assert.Equal("retouched", File.ReadAllText(_folder["out/rates.png"]));
    }

    [Fact]
    public async Task A_users_text_stays_text_in_the_page_and_the_csv()
    {
        MadeUpRun.CreateHostile(_folder["=1+1"]);
        MadeUpRun.Create(
            _folder["b"],
            new JsonObject { ["settings"] = new JsonObject { ["start"] = MadeUpRun.Markup } }
        );

        (await Labckf.RunAsync("compare --out", _folder["out"], _folder["=1+1"], _folder["b"])).Succeeded();

        string page = File.ReadAllText(_folder["out/compare.html"]);
        Dictionary<string, string>[] rows = SweepRig.ReadCsv(_folder["out/compare.csv"]);
        Assert.DoesNotContain("<img", page, StringComparison.Ordinal);
        Assert.Contains($"Failed. {MadeUpRun.Markup}", WebUtility.HtmlDecode(page), StringComparison.Ordinal);
        Assert.Equal(("'=1+1", MadeUpRun.Markup), (rows[0]["name"], rows[1]["settings_start"]));
    }

    private static string Rate(double bits) => Invariant($$"""{"mean":{{bits}},"max":3,"p25":2,"ci95":0.01}""");

    private static string Results(string members) =>
        $$"""{"name":"Trained","test":{"runs":2,"symbols":100},{{members}}}""";

    private static string[] Lines(string[][] table) => [.. table.Select(row => string.Join(' ', row))];

    private static void SavePoints(string run, IEnumerable<Complex> points)
    {
        var constellation = new Constellation([.. points.SelectMany(point => new[] { point.Real, point.Imaginary })]);
        File.WriteAllText(Path.Combine(run, "constellation.csv"), Files.ConstellationCsv.Format(constellation));
    }

    private static RunComparison Compare(params string[] folders) => RunComparison.Read(folders, Context);

    /// <summary>A finished run on AWGN with a rate of 2.5.</summary>
    /// <param name="changed">Settings that replace its own.</param>
    /// <param name="more">Keys of run.json, likewise.</param>
    private string Made(string name, string changed = "{}", params (string Key, string Json)[] more)
    {
        var manifest = new JsonObject
        {
            ["outcome"] = new JsonObject { ["status"] = "completed" },
            ["settings"] = JsonNode.Parse(Awgn).AsObject().With(JsonNode.Parse(changed).AsObject()),
            ["results"] = JsonNode.Parse(Results($"\"mi\":{Rate(2.5)}")),
        };
        Array.ForEach(more, member => manifest[member.Key] = JsonNode.Parse(member.Json));
        MadeUpRun.Create(_folder[name], manifest);
        return _folder[name];
    }
}

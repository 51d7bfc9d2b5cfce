using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

public sealed class TypedResultsTests : IDisposable
{
    private static readonly string Fixtures = Path.Combine(
        Repository.Root,
        "tests",
        "LabCkf.Cli.Tests",
        "Fixtures",
        "format-1"
    );

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_metric_and_a_clock_from_outside_reach_every_output()
    {
        var meter = new Metric("mean_power", "Mean power", "mW", "0.0000", run =>
            run.Mean((_, got) => got.I.Zip(got.Q, (i, q) => (i * i) + (q * q)).Average())
        );
        var experiment = new Experiment(BuiltIn.Catalog with { Metrics = [.. BuiltIn.Catalog.Metrics, meter] })
        {
            Order = 4,
            FinalTest = FinalTest.GaussianOnly,
            Stop = new StopSettings { Iterations = 1 },
            Test = new TestSize { Runs = 2, Symbols = 20_000 },
        };
        var output = new StringWriter();
        var terminal = new Terminal(output, TextWriter.Null);
        var clock = new StoppedClock(new DateTimeOffset(2001, 2, 3, 4, 5, 6, TimeSpan.Zero));
        using (var run = RunFolder.Create(_folder["cells/a"], RunManifest.New("train", "", []), clock))
        {
            OpenChannel open = (_, _, _) => Task.FromResult<IChannelHost>(new FakeHost());
            await TrainingRun.FinishAsync(run, experiment, open, terminal, default);
        }

        JsonNode manifest = Labckf.Manifest(_folder["cells/a"]);
        JsonNode iteration = Assert.Single(Labckf.Events(_folder["cells/a"], "iteration"));
        JsonNode[] times = [manifest["created"], manifest["outcome"]["time"], iteration["time"]];
        Assert.All(times, time => Assert.Equal("2001-02-03T04:05:06.000Z", (string)time));

        // The command knows nothing of the metric. The fake's noise is 5 dB below the signal.
        JsonNode json = JsonNode.Parse((await Labckf.RunAsync("resume --json", _folder["cells/a"])).Succeeded().Output);
        double power = (double)json["mean_power"]["mean"];
        Assert.Equal(1.316, power, 0.02);
        Assert.Equal(5, (double)json["snr_db"]["mean"], 0.1);
        Assert.Equal(56.2, (double)json["evm_percent"]["mean"], 0.7);
        string table = (await Labckf.RunAsync("resume", _folder["cells/a"])).Output;
        foreach (string shown in new[] { table, File.ReadAllText(_folder["cells/a/report.html"]) })
        {
            Assert.Contains("Mean power, mW", shown, StringComparison.Ordinal);
            Assert.Contains(FormattableString.Invariant($"{power:F4}"), shown, StringComparison.Ordinal);
        }

        Dictionary<string, string> line = Assert.Single(SweepLines(new JsonObject { ["snr_db"] = 77 }));
        Assert.Equal(json["mean_power"]["mean"].ToJsonString(), line["mean_power_mean"]);
        Assert.Equal(("77", json["snr_db"]["mean"].ToJsonString()), (line["snr_db"], line["snr_db_mean"]));

        (await Labckf.RunAsync("export", _folder["cells/a"], "--out", _folder["export"])).Succeeded();
        using var arrays = Files.ArrayFile.Open(_folder["export/run.npz"], Files.ConstellationFile.Limits);
        Assert.Equal([power], arrays.Read(arrays.Find("result_mean_power_mean")).Real);
    }

    [Theory]
    [InlineData(0.12, 0.01, "Win: the result beats its best rival, PS-QAM. The gain is 0.120 ± 0.010 bit/symbol (GMI)")]
    [InlineData(-0.12, 0.01, "Loss: ")]
    [InlineData(0.004, 0.01, "Draw: ")]
    [InlineData(-0.004, 0.01, "Draw: ")]
    [InlineData(0.12, null, "No verdict: ")]
    public async Task The_verdict_and_the_advice_come_before_the_table(double gain, double? ci95, string verdict)
    {
        AddRival(gain, ci95);

        string output = (await Labckf.RunAsync("resume", _folder["cells/a"])).Succeeded().Output;
        RunView view = new RunWatcher(_folder["cells/a"], TimeProvider.System).Look();

        foreach (string shown in new[] { output, System.Net.WebUtility.HtmlDecode(RunReport.Render(view)) })
        {
            string[] parts = [verdict, "Try more.", "p25", "Rival PS-QAM has an entropy of 2.900"];
            int[] places = [.. parts.Select(part => shown.IndexOf(part, StringComparison.Ordinal))];
            Assert.DoesNotContain(-1, places);
            Assert.Equal(places.Order(), places);
        }

        Assert.Equal(("Gain over PS-QAM", gain < -0.1), (view.Tiles[0].Label, view.Tiles[0].IsLosing));
    }

    [Fact]
    public void The_rival_is_a_line_of_a_sweep_with_its_own_choices_beside_the_grid()
    {
        AddRival(0.12, 0.01);

        Dictionary<string, string>[] lines = SweepLines(new JsonObject { ["pilot_spacing"] = 16 });

        Assert.Equal(["trained", "rival", "qam", "ipm"], lines.Select(line => line["constellation"]));
        Assert.Equal(["0.12", "", "", ""], lines.Select(line => line["gain_over_rival_mean"]));
        string[] columns = ["rival_name", "exponent", "pilot_spacing", "scored_pilot_spacing"];
        Assert.Equal(["PS-QAM", "0.05", "16", "128"], columns.Select(column => lines[1][column]));
    }

    [Fact]
    public void Every_stored_manifest_is_written_back_as_it_was_with_keys_that_a_later_release_added()
    {
        static void AddKeys(JsonNode node)
        {
            foreach (JsonNode child in node as JsonArray ?? (node as JsonObject)?.Select(each => each.Value) ?? [])
            {
                AddKeys(child);
            }

            // These two hold only scores and only numbers.
            if (node is JsonObject members && members.GetPath().Split('.')[^1] is not ("baselines" or "tuned"))
            {
                members["later"] = members.GetPath() is "$.tracking.link" ? 1 : new JsonArray("x", 2);
            }
        }

        string[] manifests = Directory.GetFiles(Fixtures, "run.json", SearchOption.AllDirectories);
        Assert.NotEmpty(manifests);
        foreach (string path in manifests)
        {
            JsonNode stored = JsonNode.Parse(File.ReadAllText(path));
            AddKeys(stored);
            File.WriteAllText(_folder["run.json"], stored.ToJsonString());

            RunManifest manifest = RunManifest.Read(_folder.Root);
            manifest.Training = manifest.Training is { } training ? training with { UnknownKeys = null } : null;

            Assert.True(JsonNode.DeepEquals(stored, manifest.ToJson()), path);
        }
    }

    private void AddRival(double gain, double? ci95)
    {
        Labckf.CopyFolder(Path.Combine(Fixtures, "complete"), _folder["cells/a"]);
        using RunFolder run = RunFolder.Open(_folder["cells/a"], TimeProvider.System);
        run.Manifest.Results = run.Manifest.Results with
        {
            Rival = new RivalResult(run.Manifest.Results.Baselines["qam"])
            {
                Name = "PS-QAM",
                Exponent = 0.05,
                EntropyBits = 2.9,
                PilotSpacing = 128,
            },
            GainOverRival = new Estimate
            {
                Mean = gain,
                Ci95 = ci95,
                Metric = "gmi",
            },
            Advice = ["Try more."],
        };
        run.SaveManifest();
    }

    private Dictionary<string, string>[] SweepLines(JsonObject grid)
    {
        var table = new SweepTable(new SweepSettings(), [new SweepRow("", "", grid, "a")]);
        var plan = new SweepPlan([new SweepCell("a", "", [])], new Dictionary<string, SweepTable>());
        string csv = SweepCsv.Format(new SweepResults(new SweepFolder(_folder.Root), plan, table));
        string[][] lines = [.. csv.TrimEnd('\n').Split('\n').Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(line => lines[0].Zip(line).ToDictionary())];
    }
}

using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

public sealed class StartTests : IDisposable
{
    private const string Quick = "--channel awgn --snr 8 --runs 1 --symbols 1000";

    // A ring in an order that no method would start from, at a power of about 100.
    private const string Points = "10,0\n-10,0\n0,-10\n0,10\n7,7\n-7,-7\n-7,7\n7,-6\n";

    private readonly TempFolder _folder = new();

    public StartTests()
    {
        File.WriteAllText(_folder["points.txt"], Points);
        File.WriteAllText(_folder["labels.txt"], "8 1 2 3 4 5 6 7");
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("ckf")]
    [InlineData("ckf-joint")]
    [InlineData("backprop")]
    [InlineData("spsa")]
    [InlineData("reinforce")]
    public async Task Every_method_sets_out_from_the_start_and_keeps_its_labels(string method)
    {
        JsonNode json = (
            await Labckf.RunAsync(
                $"train {Quick} --method {method} --iterations 1 --json --start",
                _folder["points.txt"],
                "--labels",
                _folder["labels.txt"],
                "--out",
                _folder["run"]
            )
        ).Json;

        Constellation start = ConstellationCsv.Parse(Points, "points"),
            result = ConstellationCsv.Load(_folder["run/constellation.csv"]);
        Assert.All(Enumerable.Range(0, 8), point => Assert.InRange((result[point] - start[point]).Magnitude, 0, 0.4));
        Assert.NotEqual(start.Coordinates.ToArray(), result.Coordinates.ToArray());
        Assert.Equal([7, 0, 1, 2, 3, 4, 5, 6], result.Labels);
        Assert.Equal(8, (int)json["settings"]["order"]);
        Assert.NotNull(json["gmi"]);
        Assert.Equal(AwgnQuadrature.Mi(start, 8), (double)json["baselines"]["start"]["mi"]["mean"], 0.1);
    }

    [Fact]
    public async Task Resume_needs_only_the_runs_own_copy()
    {
        File.WriteAllText(
            _folder["e.toml"],
            "start = 'points.txt'\nstart_labels = 'labels.txt'\n[stop]\niterations = 5"
        );
        (await Labckf.RunAsync($"train {Quick}", _folder["e.toml"], "--out", _folder["whole"])).Succeeded();

        // As after a kill before the first checkpoint.
        Directory.CreateDirectory(_folder["cut"]);
        File.Copy(_folder["whole/start.csv"], _folder["cut/start.csv"]);
        File.WriteAllLines(
            _folder["cut/events.jsonl"],
            Labckf.Events(_folder["whole"], "iteration").Take(2).Select(line => line.ToJsonString())
        );
        JsonObject manifest = Labckf.Manifest(_folder["whole"]).AsObject();
        Array.ForEach(["results", "training"], key => manifest.Remove(key));
        manifest["outcome"]["status"] = "running";
        File.WriteAllText(_folder["cut/run.json"], manifest.ToJsonString());
        Labckf.CopyFolder(_folder["cut"], _folder["lost"]);
        Array.ForEach(["points.txt", "labels.txt", "lost/start.csv"], name => File.Delete(_folder[name]));

        (await Labckf.RunAsync("resume", _folder["cut"])).Succeeded();

        Labckf.AssertSameRun(_folder["whole"], _folder["cut"]);
        (await Labckf.RunAsync("evaluate", _folder["cut"])).Succeeded();
        Outcome lost = await Labckf.RunAsync("resume", _folder["lost"]);
        Assert.Equal(2, lost.ExitCode);
        Assert.Contains("start.csv is missing", lost.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_run_can_be_the_start_and_the_option_displaces_the_files_start_with_its_labels()
    {
        (await Labckf.RunAsync($"evaluate ipm --order 8 {Quick} --out", _folder["first"])).Succeeded();
        File.WriteAllText(_folder["e.toml"], "start = 'points.txt'\nstart_labels = 'labels.txt'");

        (
            await Labckf.RunAsync(
                $"train {Quick} --iterations 1",
                _folder["e.toml"],
                "--start",
                _folder["first"],
                "--out",
                _folder["second"]
            )
        ).Succeeded();

        Assert.Equal(
            Labckf.Constellation(_folder["first"]),
            File.ReadAllText(Path.Combine(_folder["second"], RunStart.FileName))
        );
    }

    [Theory]
    [InlineData("--order 16 --start", "points.txt", "the order is 16, but")]
    [InlineData("--start", "absent.mat", "There is no file")]
    [InlineData("--start", "", "holds no constellation.csv")]
    [InlineData("--labels", "labels.txt", "--labels labels the start, and none is given")]
    [InlineData("--start qam --labels", "labels.txt", "but there are 64 points")]
    public async Task A_faulty_start_is_refused_before_a_folder_is_made(string options, string file, string saying)
    {
        (await Labckf.RunAsync($"train {options}", _folder[file], "--out", _folder["run"])).AssertRefused(saying);

        Assert.False(Directory.Exists(_folder["run"]));
    }

    [Fact]
    public async Task Evaluate_says_when_row_order_stands_in_and_never_assumes_it()
    {
        Outcome bare = await Labckf.RunAsync($"evaluate {Quick} --json", _folder["points.txt"]);
        Outcome counted = await Labckf.RunAsync(
            "evaluate qam --channel awgn --snr 15.43 --runs 2 --labels rows --json --out",
            _folder["run"]
        );

        Assert.Null(bare.Json["gmi"]);
        Assert.Contains("--labels rows", bare.Error, StringComparison.Ordinal);
        Assert.Equal(4.18, (double)counted.Json["gmi"]["mean"], 0.03);
        Assert.Equal("row order", (string)Labckf.Manifest(_folder["run"])["results"]["labels"]);
        Assert.Contains("Row order stands in", counted.Error, StringComparison.Ordinal);
    }
}

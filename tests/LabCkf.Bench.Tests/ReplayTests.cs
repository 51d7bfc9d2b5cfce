using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using LabCkf.Cli;

namespace LabCkf.Bench.Tests;

public sealed class ReplayTests
{
    private const string Train = "train --order 4 --rival false --runs 2 --symbols 3000 --json";

    [Fact]
    public async Task A_whole_run_takes_under_25_uploads_and_reports_its_forecast()
    {
        await using var rig = new Rig(new() { Link = new() { SnrDb = 11 } });

        Outcome outcome = await rig.RunAsync("train --order 16 --iterations 20 --symbols 2000 --json");

        JsonNode training = outcome.Json["training"];
        int uploads = int.Parse(
            Regex.Match(outcome.Error, @"(\d+) uploads in all").Groups[1].Value,
            CultureInfo.InvariantCulture
        );
        Assert.Equal(20, (int)training["iterations"]);
        Assert.InRange((int)training["uploads"], 2, 5);

        // One to prove the path, one for the decoder, none to choose the rival, and six for each of three in the test.
        Assert.Equal(20, uploads - (int)training["uploads"]);
        Assert.Equal(4, (int)outcome.Json["test"]["captures"]);
        Assert.All(Labckf.Events(rig["out"], "iteration"), line => Assert.True((bool)line["foretold"]));
        Assert.True((bool)training["replay"]["forecasts"][0]["held"]);
        Assert.Contains("Upload by upload", await File.ReadAllTextAsync(rig["out/report.html"]));
    }

    [Theory]
    [InlineData("--iterations 1", 1, 1)]
    [InlineData("--iterations 9 --max-uploads 1", 9, 1)]
    [InlineData("--iterations 9 --max-queries 1", 9, 1)]
    [InlineData("--no-replay --iterations 3", 3, 3)]
    [InlineData("--no-replay --max-uploads 4", 4, 4)]
    public async Task Iterations_count_steps_and_budgets_count_the_bench(string words, int iterations, int uploads)
    {
        await using var rig = new Rig();

        JsonNode training = (await rig.RunAsync($"{Train} {words}")).Json["training"];

        Assert.Equal(iterations, (int)training["iterations"]);
        Assert.Equal(uploads, (int)training["uploads"]);
        Assert.Equal(uploads, (int)training["queries"]);
        Assert.Equal(words.Contains("--no-replay", StringComparison.Ordinal), training["replay"] is null);
    }

    [Fact]
    public async Task A_run_stopped_after_an_upload_does_not_repeat_it()
    {
        await using var rig = new Rig(new() { Link = new() { SnrDb = 6 } });
        using var stop = new CancellationTokenSource();
        rig.Bench.Scope.Scope.Arming = () =>
        {
            if (File.Exists(rig["out/checkpoint.bin"]))
            {
                stop.Cancel();
            }
        };
        string[] words = [.. $"{Train} --iterations 10".Split(' '), "--bench", rig.FilePath, "--out", rig["out"]];
        var silent = new Terminal(TextWriter.Null, TextWriter.Null);
        Assert.Equal(130, await CommandLine.RunAsync(words, silent, stop.Token));
        Assert.Equal(1, (int)Labckf.Manifest(rig["out"])["training"]["uploads"]);
        rig.Bench.Scope.Scope.Arming = null;

        Outcome resumed = await Labckf.RunAsync("resume --json", rig["out"]);

        Assert.Equal(2, (int)resumed.Json["training"]["uploads"]);
        Assert.Equal(10, (int)resumed.Json["training"]["iterations"]);
        Assert.Single(resumed.Json["training"]["replay"]["forecasts"].AsArray());
    }

    [Fact]
    public async Task A_stored_run_that_began_directly_goes_on_so()
    {
        await using var rig = new Rig();
        string stored = Path.Combine(Repository.Root, "tests/LabCkf.Cli.Tests/Fixtures/format-1/stopped-bench");
        Labckf.CopyFolder(stored, rig["out"]);

        JsonNode training = (await Labckf.RunAsync("resume --json", rig["out"])).Json["training"];

        Assert.Null(training["replay"]);
        Assert.Equal((int)training["iterations"], (int)training["queries"]);
    }

    [Fact]
    public async Task The_joint_filter_learns_through_a_bench()
    {
        await using var rig = new Rig(new() { Link = new() { SnrDb = 9 } });

        Outcome outcome = await rig.RunAsync(
            "train --order 8 --method ckf-joint --recovery pilots --iterations 60 --rival false "
                + "--runs 2 --symbols 10000 --json"
        );

        // On the model it reaches 2.67 bit here, and rectangular QAM has 2.51.
        Assert.InRange((double)outcome.Json["mi_network"]["mean"], 2.53, 2.75);
        Assert.InRange((int)outcome.Json["training"]["uploads"], 2, 10);
        Assert.DoesNotContain("cannot repeat its noise", outcome.Error);
    }
}

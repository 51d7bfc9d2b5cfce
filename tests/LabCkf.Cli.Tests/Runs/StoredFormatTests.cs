using System.Text.Json.Nodes;

namespace LabCkf.Cli.Tests;

/// <summary>Users keep their runs for years. If one of these fails, mend the reader and not the fixture.</summary>
public sealed class StoredFormatTests : IDisposable
{
    private static readonly string Fixtures = Path.Combine(Repository.Root, "tests", "LabCkf.Cli.Tests", "Fixtures", "format-1");
    private static readonly JsonNode Results = Labckf.Manifest(Path.Combine(Fixtures, "complete"))["results"];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_experiment_file_still_trains() =>
        AssertAsStored((await Labckf.RunAsync("train --json", Path.Combine(Fixtures, "experiment.toml"), "--out", _folder.Root)).Json, tolerance: 0.05);

    [Fact]
    public async Task The_stopped_run_still_resumes_from_its_checkpoint()
    {
        Labckf.CopyFolder(Path.Combine(Fixtures, "stopped"), _folder.Root);
        double secondsBefore = (double)Labckf.Manifest(_folder.Root)["training"]["seconds"];
        int stoppedAt = Labckf.Events(_folder.Root, "iteration").Length;

        AssertAsStored((await Labckf.RunAsync("resume --json", _folder.Root)).Json, tolerance: 0.05);

        JsonNode[] iterations = Labckf.Events(_folder.Root, "iteration");
        Assert.Equal(Enumerable.Range(1, 40), iterations.Select(line => (int)line["iteration"]));
        Assert.True((double)iterations[stoppedAt]["seconds"] >= secondsBefore);
    }

    [Fact]
    public async Task The_complete_run_still_scores_and_reports()
    {
        Labckf.CopyFolder(Path.Combine(Fixtures, "complete"), _folder.Root);

        AssertAsStored((await Labckf.RunAsync("evaluate --json", _folder.Root)).Json, tolerance: 0.02);
        AssertAsStored((await Labckf.RunAsync("resume --json", _folder.Root)).Json, tolerance: 0);

        Assert.True(File.Exists(_folder["report.html"]));
    }

    private static void AssertAsStored(JsonNode json, double tolerance) =>
        Assert.All(["mi", "mi_network"], rate => Assert.Equal((double)Results[rate]["mean"], (double)json[rate]["mean"], tolerance));
}

using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>Users keep their runs for years. If one of these fails, mend the reader and not the fixture.</summary>
public sealed class StoredFormatTests : IDisposable
{
    private static readonly string Fixtures = Path.Combine(
        Repository.Root,
        "tests",
        "LabCkf.Cli.Tests",
        "Fixtures",
        "format-1"
    );
    private static readonly JsonNode Results = Labckf.Manifest(Path.Combine(Fixtures, "complete"))["results"];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_experiment_file_still_trains() =>
        AssertAsStored(
            (
                await Labckf.RunAsync("train --json", Path.Combine(Fixtures, "experiment.toml"), "--out", _folder.Root)
            ).Json,
            tolerance: 0.05
        );

    [Theory]
    [InlineData("stopped-ckf")]
    [InlineData("stopped-ckf-unguided-network")]
    [InlineData("stopped-ckf-joint")]
    [InlineData("stopped-backprop")]
    [InlineData("stopped-spsa")]
    [InlineData("stopped-reinforce-network")]
    public async Task A_stopped_run_still_resumes_from_its_checkpoint(string name)
    {
        Labckf.CopyFolder(Path.Combine(Fixtures, name), _folder.Root);
        JsonNode stored = Labckf.Manifest(_folder.Root);
        ITrainer trainer = SettingsFile
            .Experiment(stored["settings"], name)
            .CreateTrainer(new FakeHost().Channel.Capabilities);

        TrainingState state = SealedFile.Read(_folder["checkpoint.bin"], "", reader =>
        {
            TrainingState read = TrainingState.Read(reader);
            trainer.Load(reader);
            return read;
        });

        Assert.Equal(stored["training"].ToJsonString(), state.Summary().ToJson().ToJsonString());
        Assert.All(
            ConstellationCsv
                .Load(_folder["constellation.csv"])
                .Coordinates.ToArray()
                .Zip(trainer.Constellation.Coordinates.ToArray()),
            pair => Assert.Equal(pair.First, pair.Second, 1e-6)
        );
        (await Labckf.RunAsync("resume", _folder.Root)).Succeeded();
        Assert.Equal(
            Enumerable.Range(1, state.Planned),
            Labckf.Events(_folder.Root, "iteration").Select(line => (int)line["iteration"])
        );
    }

    [Theory]
    [InlineData("stopped-gmi-symmetric", 60)]
    [InlineData("stopped-tuned", 60)]
    [InlineData("stopped-recurrent", 24)]
    [InlineData("stopped-track", 30)]
    public async Task A_stopped_run_with_labels_tuning_memory_or_a_service_carries_on_where_it_was(
        string name,
        int iterations
    )
    {
        Labckf.CopyFolder(Path.Combine(Fixtures, name), _folder.Root);
        string[] stored = File.ReadAllLines(_folder["events.jsonl"]);
        JsonNode[] before = Labckf.Events(_folder.Root, "iteration");
        static double Rate(JsonNode line) => (double)(line["rate"] ?? line["probe_rate"]);

        (await Labckf.RunAsync("resume", _folder.Root)).Succeeded();

        JsonNode[] after = Labckf.Events(_folder.Root, "iteration");
        Assert.Equal(stored, File.ReadLines(_folder["events.jsonl"]).Take(stored.Length));
        Assert.Equal(Enumerable.Range(1, iterations), after.Select(line => (int)line["iteration"]));
        Assert.Equal(Rate(before[^1]), Rate(after[before.Length]), 0.15);
    }

    [Fact]
    public async Task The_sweep_is_still_collected_and_its_cells_are_not_run_again()
    {
        Labckf.CopyFolder(Path.Combine(Fixtures, "sweep"), _folder["sweep"]);
        File.Copy(Path.Combine(Fixtures, "sweep.toml"), _folder["sweep.toml"]);
        string[] Cells() =>
            [
                .. Directory
                    .GetDirectories(_folder["sweep/cells"])
                    .Order()
                    .Select(cell => File.ReadAllText(Path.Combine(cell, "events.jsonl"))),
            ];
        string[] Rates() => [.. SweepRig.ReadCsv(_folder["sweep/results.csv"]).Select(row => row["mi_mean"])];
        (string[] cells, string[] rates) = (Cells(), Rates());
        File.Delete(_folder["sweep/results.csv"]);

        (await Labckf.RunAsync("collect", _folder["sweep"])).Succeeded();
        Assert.Equal(rates, Rates());
        (await Labckf.RunAsync("sweep", _folder["sweep.toml"], "--out", _folder["sweep"])).Succeeded();

        Assert.Equal(cells, Cells());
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
        Assert.All(["mi", "mi_network"], rate =>
            Assert.Equal((double)Results[rate]["mean"], (double)json[rate]["mean"], tolerance)
        );
}

using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>A run goes on under other circumstances than it began in, and nothing that it had found is lost.</summary>
public sealed class ResumeChangeTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private string Run => _folder["run"];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("--iterations 5")]
    [InlineData("--max-queries 5")]
    [InlineData("--max-queries 5 --method spsa")]
    public async Task More_iterations_carry_the_curve_on_and_keep_the_first_result(string limit)
    {
        JsonNode first = (await Labckf.RunAsync($"train {Labckf.Small} {limit} --json --out", Run)).Json;
        Labckf.CopyFolder(Run, _folder["first"]);

        JsonNode second = (await Labckf.RunAsync("resume --iterations 12 --json", Run)).Json;

        Labckf.AssertSameRun(_folder["first"], _folder["run/earlier/1"]);
        Assert.Equal(
            (12, "iterations"),
            ((int)second["training"]["iterations"], (string)second["training"]["stopped_by"])
        );
        Assert.Equal(Enumerable.Range(1, 12), Labckf.Events(Run, "iteration").Select(line => (int)line["iteration"]));
        Assert.Equal(Rates(_folder["first"]), Rates(Run)[..(int)first["training"]["iterations"]]);
        Assert.NotEqual(Labckf.Constellation(_folder["first"]), Labckf.Constellation(Run));
        Assert.NotEqual(File.ReadAllBytes(_folder["first/decoder.bin"]), File.ReadAllBytes(_folder["run/decoder.bin"]));
        JsonNode scored = (await Labckf.RunAsync("evaluate --json", Run)).Json;
        Assert.Equal((double)scored["mi"]["mean"], (double)second["mi"]["mean"], 1e-6);

        Assert.Contains("already complete", (await Labckf.RunAsync("resume --iterations 12", Run)).Succeeded().Error);
        Assert.Single(Directory.GetDirectories(_folder["run/earlier"]));
    }

    [Fact]
    public async Task A_tracker_given_more_iterations_ends_as_one_that_was_given_them_at_first()
    {
        const string Track = $"track qam {Labckf.Small} --iterations";
        (await Labckf.RunAsync($"{Track} 20 --out", _folder["whole"])).Succeeded();
        (await Labckf.RunAsync($"{Track} 8 --out", Run)).Succeeded();

        (await Labckf.RunAsync("resume --iterations 20", Run)).Succeeded();

        Labckf.AssertSameRun(_folder["whole"], Run);
        Assert.Equal(8, (int)Labckf.Manifest(_folder["run/earlier/1"])["tracking"]["iterations"]);
        Assert.True(File.Exists(_folder["run/earlier/1/promotions/000000.csv"]));
    }

    [Fact]
    public async Task What_a_run_cannot_take_is_refused_and_changes_nothing()
    {
        (await Labckf.RunAsync($"train {Labckf.Small} --iterations 5 --out", Run)).Succeeded();
        File.Delete(_folder["run/checkpoint.bin"]);
        File.WriteAllText(_folder["e.toml"], "channel = 'external'\nexternal.command = ['python']");
        string[] before = MadeUpRun.Snapshot(Run);

        (await Labckf.RunAsync("resume --iterations 3", Run)).AssertRefused("for 3 more give 8");
        (await Labckf.RunAsync("resume --iterations 0", Run)).AssertRefused("--iterations");
        (await Labckf.RunAsync("resume --iterations 9", Run)).AssertRefused("checkpoint.bin is missing");
        (await Labckf.RunAsync("resume --bench b.toml", Run)).AssertRefused("did not begin on a bench file");
        (await Labckf.RunAsync("resume", Run, "--experiment", _folder["e.toml"])).AssertRefused("no external program");

        Assert.Equal(before, MadeUpRun.Snapshot(Run));
    }

    [Fact]
    public async Task Iterations_that_were_logged_but_not_checkpointed_are_logged_afresh()
    {
        Labckf.CopyFolder(Path.Combine(Repository.Root, "tests/LabCkf.Cli.Tests/Fixtures/format-1/stopped-ckf"), Run);
        int logged = Rates(Run).Length;
        File.AppendAllText(
            _folder["run/events.jsonl"],
            $$"""{"kind":"iteration","iteration":{{logged + 1}},"rate":-1}""" + "\n"
        );

        (await Labckf.RunAsync($"resume --iterations {logged + 1}", Run)).Succeeded();

        Assert.Equal(logged + 1, Rates(Run).Length);
        Assert.All(Rates(Run), rate => Assert.InRange(rate, 1, 3));
    }

    [PeerFact("python:numpy")]
    public async Task An_external_run_takes_a_corrected_command_and_follows_its_project()
    {
        const string Experiment = "channel = 'external'\nexternal.command = ['{0}', '{1}']";
        Directory.CreateDirectory(_folder["old"]);
        File.Copy(Path.Combine(Repository.Root, "examples", "external", "channel.py"), _folder["old/channel.py"]);
        void Name(string script) =>
            File.WriteAllText(_folder["old/e.toml"], string.Format(null, Experiment, Peers.Python, script));
        Name("chanel.py");
        const string Train = "train --order 4 --iterations 2 --runs 1 --symbols 1000 --out";
        Assert.Equal(3, (await Labckf.RunAsync(Train, _folder["old/runs/a"], _folder["old/e.toml"])).ExitCode);

        Name("channel.py");
        (await Labckf.RunAsync("resume", _folder["old/runs/a"], "--experiment", _folder["old/e.toml"])).Succeeded();
        Directory.Move(_folder["old"], _folder["new"]);
        Outcome moved = await Labckf.RunAsync("resume --iterations 3 --json", _folder["new/runs/a"]);

        Assert.Equal(3, (int)moved.Json["training"]["iterations"]);
        Assert.Contains("The project has moved", moved.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Changes_of_a_bench_are_named_and_its_noise_and_a_later_release_s_keys_are_not()
    {
        const string Before = """
            { "instruments": { "power_meter": "A,1" },
              "bench": { "laser": null, "awg": { "address": "x", "channels": [1, 2] } },
              "read_back": { "scope_range_v": 0.5, "received_power_dbm": -3 } }
            """;
        const string Now = """
            { "instruments": { "power_meter": "A,2" },
              "bench": { "laser": {}, "awg": { "address": "y", "channels": [2, 1], "later": 1 } },
              "read_back": { "scope_range_v": 0.6, "received_power_dbm": -3.2 } }
            """;
        static IEnumerable<string> Changes(bool isVirtual) =>
            EquipmentChanges.Between(StoredJson.Parse(Before), StoredJson.Parse(Now), isVirtual);

        Assert.Equal(["'laser' has been added", "'awg.channels' was [1,2] and is [2,1]"], Changes(isVirtual: true));
        Assert.Equal(
            ["the power meter was \"A,1\" and is \"A,2\"", "'awg.address' was \"x\" and is \"y\""],
            Changes(isVirtual: false).Except(Changes(isVirtual: true))
        );
    }

    private static double[] Rates(string run) =>
        [.. Labckf.Events(run, "iteration").Select(line => (double)line["rate"])];
}

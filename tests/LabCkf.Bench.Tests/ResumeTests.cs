using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using LabCkf.Runs;

namespace LabCkf.Bench.Tests;

public sealed class ResumeTests
{
    private const string Sweep = "evaluate qam --order 4 --runs 1 --symbols 3000 --attenuations";

    [Fact]
    public async Task A_moved_project_resumes_and_a_changed_bench_is_named()
    {
        await using var rig = new Rig();
        Directory.CreateDirectory(rig["old"]);
        File.Copy(rig.FilePath, rig["old/bench.toml"]);
        (
            await Labckf.RunAsync($"train {Rig.ShortRun} --bench", rig["old/bench.toml"], "--out", rig["old/runs/a"])
        ).Succeeded();
        Directory.Move(rig["old"], rig["new"]);

        string moved = (await Labckf.RunAsync("resume --iterations 4", rig["new/runs/a"])).Succeeded().Error;

        Assert.Contains($"the bench file is {Path.GetFullPath(rig["new/bench.toml"])}", moved);
        Assert.DoesNotContain("has changed", moved);

        Directory.Move(rig["new/runs/a"], rig["alone"]);
        (await Labckf.RunAsync("resume --iterations 5", rig["alone"])).AssertRefused("--bench FILE");
        (await Labckf.RunAsync("resume --iterations 5 --bench none.toml", rig["alone"])).AssertRefused("none.toml");
        Assert.True(RunManifest.Read(rig["alone"]).IsCompleted);
        rig.Set("attenuator", "attenuation_db = 14");

        Outcome changed = await Labckf.RunAsync("resume --iterations 5 --json", rig["alone"], "--bench", rig.FilePath);

        Assert.Equal(rig.FilePath, (string)changed.Json["settings"]["bench"]);
        Assert.All([changed.Error, File.ReadAllText(rig["alone/events.jsonl"])], said =>
            Assert.Matches(@"attenuation_db' was 10 and is 14; the received power was -?0\.0 dBm and is -4\.0", said)
        );
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task Without_its_checkpoint_a_run_keeps_what_it_had_and_starts_a_new_curve()
    {
        await using var rig = new Rig();
        Labckf.CopyFolder(
            Path.Combine(Repository.Root, "tests/LabCkf.Cli.Tests/Fixtures/format-1/stopped-bench"),
            rig["out"]
        );
        File.Delete(rig["out/checkpoint.bin"]);
        static string[] Curve(string run) => [.. Labckf.Events(run, "iteration").Select(line => line.ToJsonString())];
        (string points, string[] curve) = (Labckf.Constellation(rig["out"]), Curve(rig["out"]));

        string said = (await Labckf.RunAsync("resume", rig["out"])).Succeeded().Error;

        Assert.Contains("Warning: checkpoint.bin is missing", said);
        Assert.DoesNotContain("has changed", said);
        Assert.Equal(points, Labckf.Constellation(rig["out/earlier/1"]));
        Assert.Equal(curve, Curve(rig["out/earlier/1"]));
        Assert.Equal(6, Curve(rig["out"]).Except(curve).Count());
        Assert.Equal(6, Curve(rig["out"]).Length);
    }

    [Theory]
    [InlineData("train")]
    [InlineData("track qam")]
    [InlineData($"{Sweep} 10")]
    public async Task A_bench_in_use_leaves_no_folder_and_no_advice_to_resume(string command)
    {
        await using var rig = new Rig();
        await rig.OpenAsync();

        Outcome second = await rig.RunAsync(command);

        Assert.Equal(3, second.ExitCode);
        Assert.Contains("is in use by", second.Error);
        Assert.DoesNotContain("labckf resume", second.Error);
        Assert.False(Directory.Exists(rig["out"]));
    }

    [Fact]
    public async Task A_sweep_with_no_rate_fails_and_says_where_to_start()
    {
        await using var rig = new Rig();

        Outcome dark = await rig.RunAsync($"{Sweep} 44,45");

        Assert.Equal(3, dark.ExitCode);
        Assert.Matches("No attenuation gave a rate.*own attenuation, 10 dB", dark.Error);
        Assert.Equal("failed", (string)Labckf.Manifest(rig["out"])["outcome"]["status"]);
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task A_stopped_sweep_measures_only_the_points_that_it_lacks()
    {
        await using var rig = new Rig();
        using var stop = new CancellationTokenSource();
        rig.Bench.Scope.Scope.Arming = () =>
        {
            if (File.Exists(rig["out/sweep.csv"]))
            {
                stop.Cancel();
            }
        };
        string[] words = [.. $"{Sweep} 12,11".Split(' '), "--bench", rig.FilePath, "--out", rig["out"]];
        Assert.Equal(
            130,
            await CommandLine.RunAsync(words, new Terminal(TextWriter.Null, TextWriter.Null), stop.Token)
        );
        string[] before = File.ReadAllLines(rig["out/sweep.csv"]);
        Assert.Equal(2, before.Length);
        rig.Bench.Scope.Scope.Arming = null;

        JsonNode resumed = (await Labckf.RunAsync("resume --json", rig["out"])).Json;

        Assert.Equal([12, 11], resumed["sweep"].AsArray().Select(point => (double)point["attenuation_db"]));
        Assert.All(resumed["sweep"].AsArray(), point => Assert.InRange((double)point["mi_slip_free"], 1.9, 2));
        Assert.Equal(before, File.ReadAllLines(rig["out/sweep.csv"])[..2]);
        int commands = rig.Bench.Awg.Commands.Count;
        Assert.True(JsonNode.DeepEquals(resumed, (await Labckf.RunAsync("resume --json", rig["out"])).Json));
        Assert.Equal(commands, rig.Bench.Awg.Commands.Count);
    }

    [Fact]
    public async Task The_manual_s_sweep_gives_a_rate_at_each_point_on_the_virtual_bench()
    {
        string page = File.ReadAllText(Path.Combine(Repository.Root, "docs", "how-to", "bench.md"));
        string range = Regex.Match(page, @"--attenuations (\S+)").Groups[1].Value;

        Outcome outcome = await Labckf.RunAsync(
            $"evaluate qam --bench virtual --runs 1 --symbols 8000 --json --attenuations {range}"
        );

        Assert.All(outcome.Json["sweep"].AsArray(), point => Assert.InRange((double)point["mi_slip_free"], 2, 6));
    }
}

using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Bench.Tests;

/// <summary>
/// Users keep their bench files and runs for years. If one of these fails, mend the reader and not the fixture.
/// </summary>
public sealed class StoredFormatTests
{
    private static readonly string Fixtures = Path.Combine(
        Repository.Root,
        "tests",
        "LabCkf.Cli.Tests",
        "Fixtures",
        "format-1"
    );

    [Fact]
    public async Task The_bench_file_still_drives_a_bench_with_every_value_as_written()
    {
        await using var rig = new Rig();
        (string Name, VirtualInstrument Instrument)[] instruments =
        [
            ("awg", rig.Bench.Awg),
            ("scope", rig.Bench.Scope),
            ("laser", rig.Bench.Laser),
            ("attenuator", rig.Bench.Attenuator),
            ("power_meter", rig.Bench.PowerMeter),
        ];
        rig.Text = instruments.Aggregate(File.ReadAllText(Path.Combine(Fixtures, "bench.toml")), (text, each) =>
            text.Replace($"TCPIP::{each.Name}.invalid::INSTR", each.Instrument.Resource)
        );
        Assert.DoesNotContain(".invalid", rig.Text, StringComparison.Ordinal);

        JsonNode results = (await rig.RunAsync($"train --json {Rig.ShortRun}")).Json;

        Assert.InRange((double)results["mi"]["mean"], 1, 2);
        Assert.True(rig.IsSafe);
        JsonNode used = Labckf.Manifest(rig["out"])["equipment"][0]["setup"]["bench"];
        foreach (
            (string table, SettingNode keys) in TomlReader
                .Parse(rig.Text, "")
                .Table.Where(entry => entry.Value.Table is not null)
        )
        {
            Assert.All(keys.Table.Where(key => key.Value.Value is long or double), key =>
                Assert.Equal(Convert.ToDouble(key.Value.Value, null), (double)used[table][key.Key])
            );
        }
    }

    [Fact]
    public async Task A_run_stopped_on_a_bench_still_resumes()
    {
        using var run = new TempFolder();
        Labckf.CopyFolder(Path.Combine(Fixtures, "stopped-bench"), run.Root);
        string[] stored = File.ReadAllLines(run["events.jsonl"]);

        JsonNode results = (await Labckf.RunAsync("resume --json", run.Root)).Json;

        Assert.Equal(stored, File.ReadLines(run["events.jsonl"]).Take(stored.Length));
        Assert.Equal(
            Enumerable.Range(1, 6),
            Labckf.Events(run.Root, "iteration").Select(line => (int)line["iteration"])
        );
        Assert.True(results.AsObject().ContainsKey("gain_over_qam"));
    }
}

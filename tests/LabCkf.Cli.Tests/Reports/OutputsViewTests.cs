using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

public sealed class OutputsViewTests
{
    private const string LongAgo = "2020-01-01T00:00:00.000Z";

    [Theory]
    [InlineData("\"bench.toml\"", "InUse", "Run", "THE LIGHT MAY BE ON.*labckf bench safe bench.toml", true)]
    [InlineData("\"bench.toml\"", "Unsafe", "Guardian", "^No reply.*labckf bench safe bench.toml", true)]
    [InlineData("\"bench.toml\"", "Safe", "LaterCommand", "Another command made it safe", false)]
    [InlineData("null", "InUse", "Run", "^$", false)]
    public void A_run_that_is_silent_says_how_it_left_its_bench(
        string file,
        string phase,
        string by,
        string notice,
        bool isAlarm
    )
    {
        using var run = new TempFolder();
        MadeUpRun.Create(
            run.Root,
            new() { ["outcome"] = JsonNode.Parse($$"""{"status":"running","time":"{{LongAgo}}"}""") }
        );
        WriteOutputs(run, file, phase, by);

        OutputsView view = new RunWatcher(run.Root, TimeProvider.System).Look().Outputs;

        Assert.Matches(notice, view.Notice);
        Assert.Equal(isAlarm, view.IsAlarm);
    }

    [Fact]
    public void A_resumed_run_is_not_taken_for_dead_and_a_pause_makes_its_readings_stale()
    {
        using var run = new TempFolder();
        MadeUpRun.Create(run.Root);
        WriteOutputs(run, "\"bench.toml\"", "Safe", "Guardian");
        File.WriteAllText(run["live.json"], """{"health":{"snr_db":17,"received_power_dbm":-60}}""");
        MadeUpRun.Log(run.Root, MadeUpRun.Iterations(1, 2, _ => 3) + MadeUpRun.Message("warning", "Recent."));
        var watcher = new RunWatcher(run.Root, TimeProvider.System);

        RunView running = watcher.Look();
        MadeUpRun.Log(run.Root, MadeUpRun.Message("pause", "The laser is off."));
        RunView paused = watcher.Look();

        Assert.Equal("running", running.Progress.State);
        Assert.Equal([new("Laser off", false), new("AWG not known", true)], running.Outputs.Lamps);
        Assert.DoesNotContain(running.Link.Readings, reading => reading.IsStale);
        Assert.Equal("SNR", Assert.Single(paused.Link.Readings, reading => reading.IsStale).Label);
        Assert.Equal((false, true), (running.Tiles[0].IsStale, paused.Tiles[0].IsStale));
    }

    [Fact]
    public void A_laser_outside_the_bench_file_is_not_known_and_another_instruments_switch_has_a_lamp()
    {
        using var run = new TempFolder();
        MadeUpRun.Create(run.Root);
        File.WriteAllText(
            run["outputs.json"],
            """
            {"time":"2020-01-02T00:00:00Z","bench_file":"bench.toml","phase":"InUse","by":"Run",
             "on":{"Awg":false},"switches":{"edfa.pump":true}}
            """
        );

        Assert.Equal(
            [new("Laser not known", true), new("AWG off", false), new("edfa pump on", true)],
            new RunWatcher(run.Root, TimeProvider.System).Look().Outputs.Lamps
        );
    }

    [Fact]
    public void Readings_and_tuned_settings_are_labelled_in_words_with_their_units()
    {
        using var run = new TempFolder();
        MadeUpRun.Create(run.Root, new() { ["settings"] = new JsonObject { ["bench"] = "bench.toml" } });
        MadeUpRun.Log(
            run.Root,
            """{"kind":"iteration","readings":{"edfa.output_dbm":9},"tuned":{"bias.i_v":1,"bps.window":40}}""" + "\n"
        );

        Assert.Equal(
            ["Edfa output, dBm", "Bias i, V", "Phase search window, symbols"],
            new RunWatcher(run.Root, TimeProvider.System).Look().Link.Readings.Take(3).Select(each => each.Label)
        );
    }

    private static void WriteOutputs(TempFolder run, string file, string phase, string by) =>
        File.WriteAllText(
            run["outputs.json"],
            $$"""
            {"time":"2020-01-02T00:00:00Z","bench_file":{{file}},"phase":"{{phase}}","by":"{{by}}",
             "on":{"Laser":false,"Awg":null},"problem":"No reply."}
            """
        );
}

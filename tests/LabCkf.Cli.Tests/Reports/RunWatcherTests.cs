using System.Text.Json.Nodes;
using LabCkf.Numerics;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

public sealed class RunWatcherTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_drop_of_one_iteration_in_100_000_stays_in_view_and_only_new_lines_are_read()
    {
        MadeUpRun.Create(_folder.Root);
        MadeUpRun.Log(_folder.Root, MadeUpRun.Iterations(1, 100_000, n => n < 4 ? 0.5
                : n == 61_803 ? 2.8
                : 5));

        RunView view = new RunWatcher(_folder.Root, TimeProvider.System).Look();

        CurvePoint[] points = Assert.Single(view.Rates.Curves).Points;
        Assert.InRange(points.Length, ThinnedCurve.MostPoints / 2, ThinnedCurve.MostPoints);
        Assert.Equal(61_803, Assert.Single(points, point => point.Low == 2.8).Iteration, 128.0);
        Assert.InRange(view.Rates.Range.Low, 2, 2.8);
        Assert.InRange(MonitorJson.State(view).Length, 0, 50_000);

        var tail = new EventTail(_folder["events.jsonl"]);
        tail.CatchUp();
        (long before, string next) = (tail.BytesRead, MadeUpRun.Iterations(100_001, 1, _ => 5));
        MadeUpRun.Log(_folder.Root, next);
        Assert.Equal((100_001, next.Length), (tail.CatchUp().Iteration, tail.BytesRead - before));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_log_that_arrives_in_any_pieces_reads_as_the_whole_one(ulong seed)
    {
        var random = new SeededRandom(seed);
        double[] rates = [.. Enumerable.Range(0, 2501).Select(_ => random.NextDouble())];
        string log =
            MadeUpRun.Iterations(1, 1200, n => rates[n])
            + "not json\n[1]\n{\"time\":3}\n"
            + MadeUpRun.Iterations(1201, 1300, n => rates[n]);
        var tail = new EventTail(_folder["events.jsonl"]);
        for (int start = 0, length; start < log.Length; start += length)
        {
            length = Math.Min(log.Length - start, 1 + random.Next(9000));
            MadeUpRun.Log(_folder.Root, log.Substring(start, length));
            tail.CatchUp();
        }

        double[][] expected =
        [
            .. Enumerable.Range(1, 2500).GroupBy(n => n / 4, n => rates[n]).Select(group => group.ToArray()),
        ];
        CurvePoint[] points = tail.CatchUp().Curves["iteration.rate"].Points;
        Assert.Equal(
            expected.Select(group => (group.Min(), group.Max())),
            points.Select(point => (point.Low, point.High))
        );
        Assert.All(expected.Zip(points), pair => Assert.Equal(pair.First.Average(), pair.Second.Mean, 1e-12));
    }

    [Theory]
    [InlineData(5)]
    [InlineData(50)]
    public void A_log_that_is_replaced_is_read_afresh(int lines)
    {
        MadeUpRun.Log(_folder.Root, MadeUpRun.Iterations(1, 20, _ => 1));
        var tail = new EventTail(_folder["events.jsonl"]);
        tail.CatchUp();

        File.WriteAllText(_folder["events.jsonl"], MadeUpRun.Iterations(1, lines, _ => 2));

        Assert.Equal(
            Enumerable.Repeat(2.0, lines),
            tail.CatchUp().Curves["iteration.rate"].Points.Select(point => point.Mean)
        );
    }

    [Theory]
    [InlineData("seconds", null, 60)]
    [InlineData("seconds", 45.0, 25)]
    [InlineData("queries", 15.0, 10)]
    public void Time_left_is_set_by_the_count_or_a_budget_whichever_ends_first(
        string key,
        double? budget,
        double secondsLeft
    )
    {
        MadeUpRun.Create(
            _folder.Root,
            new JsonObject
            {
                ["training"] = MadeUpRun.Planning(40),
                ["settings"] = new JsonObject { ["stop"] = new JsonObject { [key] = budget } },
            }
        );
        MadeUpRun.Log(_folder.Root, MadeUpRun.Iterations(1, 10, _ => 1));

        Assert.Equal(
            secondsLeft,
            new RunWatcher(_folder.Root, TimeProvider.System).Look().Progress.SecondsLeft.Value,
            1e-9
        );
    }

    [Theory]
    [InlineData(11, false)]
    [InlineData(30, true)]
    public void No_line_is_drawn_across_iterations_in_which_a_short_run_measured_nothing(int resumesAt, bool isDots)
    {
        MadeUpRun.Create(_folder.Root);
        MadeUpRun.Log(_folder.Root, MadeUpRun.Iterations(1, 10, _ => 5) + MadeUpRun.Iterations(resumesAt, 10, _ => 4));

        Assert.Equal(
            isDots,
            Assert.Single(new RunWatcher(_folder.Root, TimeProvider.System).Look().Rates.Curves).IsDots
        );
    }

    [Theory]
    [InlineData(4.95, false)]
    [InlineData(4.4, true)]
    public void QAM_from_before_a_step_is_marked_as_stale(double rateNow, bool isStale)
    {
        MadeUpRun.Create(_folder.Root, new JsonObject { ["command"] = "track" });
        MadeUpRun.Log(
            _folder.Root,
            """{"kind":"reference","iteration":1,"rate":5,"start_rate":5,"qam_rate":4.8}"""
                + "\n"
                + MadeUpRun.Iterations(2, 5, _ => rateNow)
        );

        HeadlineTile qam = new RunWatcher(_folder.Root, TimeProvider.System)
            .Look()
            .Tiles.Single(tile => tile.Label == "QAM");

        Assert.Equal(("4.80", isStale), (qam.Figure, qam.IsStale));
    }

    [Theory]
    [InlineData(4.9, 0.1, false)]
    [InlineData(5.3, 0.1, true)]
    [InlineData(4.9, -0.07, true)]
    public void The_service_is_marked_while_it_loses_to_the_start(double startRate, double netGain, bool isLosing)
    {
        JsonObject tracking = (new TrackingLedger(1).Summary() with { NetGainBits = netGain }).ToJson();
        MadeUpRun.Create(_folder.Root, new JsonObject { ["command"] = "track", ["tracking"] = tracking });
        var reference = new JsonObject
        {
            ["kind"] = "reference",
            ["iteration"] = 1,
            ["rate"] = 5,
            ["start_rate"] = startRate,
        };
        MadeUpRun.Log(_folder.Root, reference.ToJsonString() + "\n" + MadeUpRun.Iterations(2, 5, _ => 5));

        HeadlineTile first = new RunWatcher(_folder.Root, TimeProvider.System).Look().Tiles[0];

        Assert.Equal(("In service", isLosing), (first.Label, first.IsLosing));
    }

    [Fact]
    public void A_pause_shows_until_the_light_is_back()
    {
        MadeUpRun.Create(_folder.Root);
        var watcher = new RunWatcher(_folder.Root, TimeProvider.System);

        MadeUpRun.Log(
            _folder.Root,
            MadeUpRun.Message("pause", "The laser is off.") + MadeUpRun.Message("retry", "No answer.")
        );
        Assert.Equal(("paused", "The laser is off."), (watcher.Look().Progress.State, watcher.Look().Progress.Detail));

        MadeUpRun.Log(_folder.Root, MadeUpRun.Message("continue", ""));
        Assert.Equal("running", watcher.Look().Progress.State);
    }

    [Theory]
    [InlineData(0, "running")]
    [InlineData(120, "silent")]
    public void A_killed_run_is_told_by_its_heartbeat(int secondsAgo, string state)
    {
        MadeUpRun.Create(
            _folder.Root,
            new JsonObject
            {
                ["outcome"] = new JsonObject { ["status"] = "running", ["time"] = "2026-01-01T00:00:00.000Z" },
            }
        );
        File.WriteAllText(
            _folder["live.json"],
            new JsonObject { ["time"] = TimeProvider.System.GetUtcNow().AddSeconds(-secondsAgo) }.ToJsonString()
        );

        Assert.Equal(state, new RunWatcher(_folder.Root, TimeProvider.System).Look().Progress.State);
    }
}

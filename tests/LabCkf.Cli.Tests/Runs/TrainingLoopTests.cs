using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>The stopping rules, with a scripted trainer that moves the clock itself.</summary>
public sealed class TrainingLoopTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly RunFolder _run;

    public TrainingLoopTests() =>
        _run = RunFolder.Create(_folder.Root, RunManifest.New("train", "", []), TimeProvider.System);

    public void Dispose()
    {
        _run.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData(null, null, 30, "iterations")]
    [InlineData(null, 200L, 66, "queries")]
    [InlineData(10, 200L, 10, "iterations")]
    [InlineData(100, 20L, 6, "queries")]
    public async Task The_tightest_limit_sets_the_plan_before_the_first_iteration(
        int? iterations,
        long? queries,
        int planned,
        string reason
    )
    {
        var trainer = new ScriptedTrainer();

        JsonObject training = await TrainAsync(
            trainer,
            new StopSettings { Iterations = iterations, Queries = queries }
        );

        Assert.Equal(Enumerable.Repeat(planned, planned), trainer.Plans);
        Assert.Equal(reason, (string)training["stopped_by"]);
    }

    [Fact]
    public Task A_budget_below_one_iteration_is_refused() =>
        Assert.ThrowsAsync<BadInputException>(() =>
            TrainAsync(new ScriptedTrainer(), new StopSettings { Queries = 2 })
        );

    [Fact]
    public async Task A_time_budget_is_planned_past_a_slow_start_and_a_resume_on_a_faster_day_keeps_the_plan()
    {
        var stop = new StopSettings { Seconds = 100 };
        var first = new ScriptedTrainer
        {
            SecondsOf = iteration => iteration == 0 ? 4 : 1,
            RateOf = iteration => iteration == 20 ? throw new ChannelFailedException("") : 1,
        };
        await Assert.ThrowsAsync<ChannelFailedException>(() => TrainAsync(first, stop));

        var second = new ScriptedTrainer { SecondsOf = _ => 0.1 };
        JsonObject training = await TrainAsync(second, stop);

        // 97 of the 100 s: one iteration of 4 s and 93 of 1 s.
        Assert.Equal(94, first.Plans[^1]);
        Assert.Equal(Enumerable.Repeat(94, 74), second.Plans);
        Assert.Equal("time", (string)training["stopped_by"]);
    }

    [Fact]
    public async Task A_time_budget_holds_when_iterations_slow_down()
    {
        JsonObject training = await TrainAsync(
            new ScriptedTrainer { SecondsOf = iteration => iteration < 20 ? 1 : 10 },
            new StopSettings { Seconds = 100 }
        );

        Assert.Equal((28, 100), ((int)training["iterations"], (double)training["seconds"]));
    }

    [Fact]
    public async Task Training_stops_after_the_first_block_that_gains_too_little()
    {
        var trainer = new ScriptedTrainer { RateOf = iteration => Math.Min(iteration, 30) / 10.0 };

        JsonObject training = await TrainAsync(
            trainer,
            new StopSettings
            {
                Iterations = 500,
                ConvergedBits = 0.01,
                ConvergedBlock = 10,
            }
        );

        Assert.Equal((50, "converged"), ((int)training["iterations"], (string)training["stopped_by"]));
    }

    [Theory]
    [InlineData(true, 30)]
    [InlineData(false, 1)]
    public async Task Only_hardware_is_checkpointed_after_every_quick_iteration(bool hardware, int checkpoints)
    {
        var trainer = new ScriptedTrainer { SecondsOf = _ => 0.01 };

        await TrainAsync(trainer, new StopSettings(), hardware);

        Assert.Equal(checkpoints, trainer.Saves);
    }

    private async Task<JsonObject> TrainAsync(ScriptedTrainer trainer, StopSettings stop, bool hardware = false)
    {
        await new TrainingJob(
            trainer,
            new FakeHost { IsHardware = hardware },
            stop,
            _run,
            new Terminal(TextWriter.Null, TextWriter.Null),
            trainer
        ).RunAsync(default);
        return _run.Manifest.Training.ToJson();
    }

    private sealed class ScriptedTrainer : TimeProvider, ITrainer
    {
        private long _milliseconds;

        public Func<int, double> SecondsOf { get; init; } = _ => 0.01;

        public Func<int, double> RateOf { get; init; } = _ => 1;

        public List<int> Plans { get; } = [];

        public int Saves { get; private set; }

        public TrainerPlan Plan => new(DefaultIterations: 30, QueriesPerIteration: 3, new CkfSettings());

        public Constellation Constellation => Qam.Create(4);

        public override long TimestampFrequency => 1000;

        public override long GetTimestamp() => _milliseconds;

        public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation)
        {
            Plans.Add(plannedIterations);
            _milliseconds += (long)(1000 * SecondsOf(iteration));
            return Step.Send(new([new(Qam.Create(4), new ushort[4])], 1))
                .Finish(_ => new IterationResult(RateOf(iteration)));
        }

        public void Save(BinaryWriter writer) => writer.Write(++Saves);

        public void Load(BinaryReader reader) => reader.ReadInt32();
    }
}

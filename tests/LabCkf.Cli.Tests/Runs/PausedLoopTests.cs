namespace LabCkf.Cli.Tests;

public sealed class PausedLoopTests
{
    [Fact]
    public async Task A_pause_follows_a_checkpoint_and_its_time_is_not_counted()
    {
        var job = new Job();

        await RunLoop.RunAsync(job, new FakeHost().Channel, job, default);

        Assert.Equal(["idle 0", "took 0.25", "checkpoint", "pause", "idle 0", "took 0.25", "checkpoint"], job.Story);
    }

    /// <summary>Two iterations of a quarter of a second by its own clock, with an hour's pause between them.</summary>
    private sealed class Job : TimeProvider, IRunJob<int>
    {
        private long _milliseconds;
        private int _iterations;

        public List<string> Story { get; } = [];

        public override long TimestampFrequency => 1000;

        public bool IsFinished => _iterations == 2;

        public bool IsPauseAsked => _iterations == 1;

        public override long GetTimestamp() => _milliseconds;

        public Step<int> Iterate(double idleSeconds, CancellationToken cancellation)
        {
            Story.Add(FormattableString.Invariant($"idle {idleSeconds}"));
            _milliseconds += 250;
            return new(_iterations + 1);
        }

        public bool Count(int done, ChannelUsage used, double seconds)
        {
            Story.Add(FormattableString.Invariant($"took {seconds}"));
            _iterations = done;
            return false;
        }

        public void Checkpoint() => Story.Add("checkpoint");

        public Task PauseAsync(CancellationToken cancellation)
        {
            Story.Add("pause");
            _milliseconds += 3_600_000;
            return Task.CompletedTask;
        }
    }
}

namespace LabCkf;

/// <summary>What <see cref="RunLoop"/> runs: a training or a tracking, and whatever record it keeps.</summary>
/// <typeparam name="TIteration">What an iteration comes to.</typeparam>
internal interface IRunJob<TIteration>
{
    bool IsFinished { get; }

    bool IsPauseAsked => false;

    /// <summary>The next iteration. Dropping it changes nothing.</summary>
    /// <param name="idleSeconds">The time since the last one was counted.</param>
    Step<TIteration> Iterate(double idleSeconds, CancellationToken cancellation);

    /// <summary>Counts and records an iteration.</summary>
    /// <returns>Whether it must be checkpointed at once.</returns>
    bool Count(TIteration done, ChannelUsage used, double seconds);

    /// <summary>Stores all that a resume needs.</summary>
    void Checkpoint() { }

    /// <summary>Work between iterations that changes no result, such as a preview or a rest.</summary>
    /// <param name="took">How long the iteration took, with its record.</param>
    Task BetweenAsync(TIteration done, TimeSpan took, CancellationToken cancellation) => Task.CompletedTask;

    /// <summary>Waits until the work may go on. All is checkpointed, and the time is not counted.</summary>
    Task PauseAsync(CancellationToken cancellation) => Task.CompletedTask;
}

/// <summary>The one loop, for training and tracking alike: ask, send, tell, count, checkpoint.</summary>
internal static class RunLoop
{
    private const double LeastCheckpointGapSeconds = 1;

    // However large a checkpoint is, writing it takes no more than this share of a simulation's time.
    private const double CheckpointShare = 0.02;

    public static async Task RunAsync<TIteration>(
        IRunJob<TIteration> job,
        IChannel channel,
        TimeProvider clock,
        CancellationToken cancellation
    )
    {
        long counted = clock.GetTimestamp();
        ChannelUsage usage = channel.Usage;
        double checkpointGapSeconds = LeastCheckpointGapSeconds;
        double? unsavedSeconds = null;
        try
        {
            while (!job.IsFinished)
            {
                cancellation.ThrowIfCancellationRequested();
                if (job.IsPauseAsked)
                {
                    long paused = clock.GetTimestamp();
                    if (unsavedSeconds is not null)
                    {
                        job.Checkpoint();
                        unsavedSeconds = null;
                    }

                    await job.PauseAsync(cancellation);
                    counted += clock.GetTimestamp() - paused;
                }

                long began = clock.GetTimestamp();
                Step<TIteration> step = job.Iterate(clock.GetElapsedTime(counted, began).TotalSeconds, cancellation);
                TIteration done = await channel.RunAsync(step, cancellation);

                long ended = clock.GetTimestamp();
                double seconds = clock.GetElapsedTime(counted, ended).TotalSeconds;
                bool isUrgent = job.Count(done, channel.Usage - usage, seconds);
                (counted, usage) = (ended, channel.Usage);
                unsavedSeconds = (unsavedSeconds ?? 0) + seconds;
                if (isUrgent || job.IsFinished || unsavedSeconds > checkpointGapSeconds)
                {
                    job.Checkpoint();
                    unsavedSeconds = null;
                    double costSeconds = clock.GetElapsedTime(ended).TotalSeconds;
                    checkpointGapSeconds = Math.Max(LeastCheckpointGapSeconds, costSeconds / CheckpointShare);
                }

                await job.BetweenAsync(done, clock.GetElapsedTime(began), cancellation);
            }
        }
        catch (Exception error)
            when (error is OperationCanceledException or ChannelFailedException && unsavedSeconds is not null)
        {
            job.Checkpoint();
            throw;
        }
    }
}

namespace LabCkf.Testing;

internal static class Stepping
{
    /// <summary>One iteration, with the channel answering what the trainer asks.</summary>
    public static Task<IterationResult> StepAsync(
        this ITrainer trainer,
        IChannel channel,
        int iteration,
        int plannedIterations,
        CancellationToken cancellation = default
    ) => channel.RunAsync(trainer.Iterate(iteration, plannedIterations, cancellation), cancellation);
}

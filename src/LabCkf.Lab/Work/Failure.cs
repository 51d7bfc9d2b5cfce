using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>From the least grave to the most.</summary>
internal enum FailureKind
{
    None,
    Storage,
    BadInput,
    Channel,
    Interrupted,
}

/// <summary>An exception that is no defect of ours, as one line for the user.</summary>
internal sealed record Failure(FailureKind Kind, string Message)
{
    public static Failure OutOfMemory { get; } =
        new(
            FailureKind.Storage,
            "Out of memory. Ask for fewer symbols or points, close other programs, or raise the memory limit."
        );

    /// <summary>Null for any other exception.</summary>
    public static Failure? Of(Exception error, CancellationToken cancellation)
    {
        string message = error.Message.ReplaceLineEndings(" ");
        return error switch
        {
            // Parallel loops wrap what is thrown inside them.
            AggregateException { InnerException: { } inner } => Of(inner, cancellation),
            BadInputException => new(FailureKind.BadInput, message),
            ChannelFailedException => new(FailureKind.Channel, message),
            StoppedFromOutsideException or StoppedFromMonitorException => new(FailureKind.Interrupted, message),
            OperationCanceledException when cancellation.IsCancellationRequested => new(
                FailureKind.Interrupted,
                "Interrupted."
            ),
            OutOfMemoryException or TaskSchedulerException { InnerException: OutOfMemoryException } => OutOfMemory,
            StorageException or IOException or UnauthorizedAccessException => new(FailureKind.Storage, message),
            _ => null,
        };
    }
}

namespace LabCkf.Scpi;

/// <summary>
/// Moves bytes to and from one instrument. Calls never overlap. Each token is cancelled when its timeout
/// has passed, so the timeout matters only where the far side must be told. A transport that has thrown
/// is disposed and never used again. It reports faults as <see cref="IOException"/> or <see cref="TimeoutException"/>.
/// </summary>
public interface ITransport : IAsyncDisposable
{
    /// <summary>Whether the protocol marks the end of a message. A raw socket and a serial line do not.</summary>
    bool MarksEnd { get; }

    /// <summary>Sends a piece of a message. <paramref name="isLast"/> is set on the piece that ends it.</summary>
    ValueTask WriteAsync(ReadOnlyMemory<byte> data, bool isLast, TimeSpan timeout, CancellationToken ct);

    /// <summary>
    /// Waits for at least one byte or the end of a message. With <paramref name="isBinary"/> the whole
    /// buffer is expected, and a line feed in it means nothing.
    /// </summary>
    ValueTask<ReadResult> ReadAsync(Memory<byte> buffer, bool isBinary, TimeSpan timeout, CancellationToken ct);

    /// <summary>Makes the instrument drop unfinished commands and unread replies, as far as the protocol can.</summary>
    ValueTask ClearAsync(TimeSpan timeout, CancellationToken ct);
}

/// <param name="Count">How many bytes were read.</param>
/// <param name="IsEnd">Whether the protocol marked them as the end of a message.</param>
public readonly record struct ReadResult(int Count, bool IsEnd);

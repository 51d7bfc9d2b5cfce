using System.Net.Sockets;

namespace LabCkf.Scpi;

/// <summary>Raw TCP. It has no end mark and no device clear.</summary>
internal sealed class SocketTransport(NetworkStream stream) : ITransport, IAbortable
{
    public bool MarksEnd => false;

    public ValueTask WriteAsync(ReadOnlyMemory<byte> data, bool isLast, TimeSpan timeout, CancellationToken ct) =>
        stream.WriteAsync(data, ct);

    public async ValueTask<ReadResult> ReadAsync(
        Memory<byte> buffer,
        bool isBinary,
        TimeSpan timeout,
        CancellationToken ct
    )
    {
        int count = await stream.ReadAsync(buffer, ct);
        return count > 0 ? new(count, IsEnd: false) : throw new EndOfStreamException();
    }

    public ValueTask ClearAsync(TimeSpan timeout, CancellationToken ct) => ValueTask.CompletedTask;

    public void Abort() => stream.Socket.Close(timeout: 0);

    public ValueTask DisposeAsync() => stream.DisposeAsync();
}

namespace LabCkf.Files;

/// <summary>
/// A read-only view of a stream that shows a watcher every block read, and knows its position even where it cannot
/// seek.
/// </summary>
internal sealed class WatchedStream(Stream inner, Action<ReadOnlySpan<byte>>? watch = null) : Stream
{
    // So that a watcher can stop a huge read before it has filled its buffer.
    private const int MaxBlockBytes = 1 << 20;

    private long _bytesRead;

    public override bool CanRead => true;

    public override bool CanSeek => inner.CanSeek;

    public override bool CanWrite => false;

    public override long Length => inner.Length;

    public override long Position
    {
        get => inner.CanSeek ? inner.Position : _bytesRead;
        set => inner.Position = value;
    }

    public override int Read(Span<byte> buffer)
    {
        int count = inner.Read(buffer[..Math.Min(buffer.Length, MaxBlockBytes)]);
        _bytesRead += count;
        watch?.Invoke(buffer[..count]);
        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    // On the caller's thread, so that a watcher sees the caller's stack.
    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        new(Read(buffer.Span));

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        Task.FromResult(Read(buffer, offset, count));

    public void SkipTo(long position)
    {
        if (position < Position)
        {
            throw new InvalidDataException("a part is longer than what contains it");
        }

        if (CanSeek)
        {
            Position = position <= Length ? position : throw new EndOfStreamException();
            return;
        }

        byte[] block = new byte[Math.Min(65536, position - Position)];
        while (Position < position)
        {
            ReadExactly(block, 0, (int)Math.Min(block.Length, position - Position));
        }
    }

    public override long Seek(long offset, SeekOrigin origin) => inner.Seek(offset, origin);

    public override void Flush() { }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}

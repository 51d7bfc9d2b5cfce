using System.Text.Json;

namespace LabCkf.Runs;

/// <summary>
/// Follows events.jsonl, reading each whole line once. The file is open only while it is read, and shared in every way.
/// </summary>
internal sealed class EventTail(string path)
{
    private const int LongestLineBytes = 1 << 20;
    private const int MarkBytes = 128;

    private readonly byte[] _buffer = new byte[LongestLineBytes];
    private EventDigest _digest = new();
    private byte[] _head = [];
    private byte[] _tail = [];
    private long _position;

    /// <summary>Of all the reading so far.</summary>
    public long BytesRead { get; private set; }

    public EventDigest CatchUp()
    {
        try
        {
            using var file = new FileStream(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete,
                bufferSize: 0
            );

            // Tracking replaces a long log with a thinned one, and a folder may be emptied for another run.
            if (
                !Bytes(file, 0, _head.Length).SequenceEqual(_head)
                || !Bytes(file, _position - _tail.Length, _tail.Length).SequenceEqual(_tail)
            )
            {
                (_digest, _position) = (new EventDigest(), 0);
            }

            ReadLines(file);
            int marked = (int)Math.Min(MarkBytes, _position);
            (_head, _tail) = (Bytes(file, 0, marked), Bytes(file, _position - marked, marked));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Not there yet, or being replaced. The next look finds it.
        }

        return _digest;
    }

    private static byte[] Bytes(FileStream file, long position, int count)
    {
        byte[] bytes = new byte[count];
        file.Position = position;
        return bytes[..file.ReadAtLeast(bytes, count, throwOnEndOfStream: false)];
    }

    private void ReadLines(FileStream file)
    {
        for (int count = _buffer.Length; count == _buffer.Length; )
        {
            file.Position = _position;
            count = file.ReadAtLeast(_buffer, _buffer.Length, throwOnEndOfStream: false);
            BytesRead += count;
            int start = 0;
            for (
                int length;
                (length = _buffer.AsSpan(start, count - start).IndexOf((byte)'\n')) >= 0;
                start += length + 1
            )
            {
                Take(_buffer.AsMemory(start, length));
            }

            // A line that fills the buffer is none of ours, and is stepped over.
            _position += start == 0 && count == _buffer.Length ? count : start;
        }
    }

    private void Take(ReadOnlyMemory<byte> line)
    {
        try
        {
            using JsonDocument json = JsonDocument.Parse(line);
            _digest.Add(json.RootElement);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // Torn by a kill or a full disk, or no object.
        }
    }
}

using System.Security.Cryptography;
using static System.FormattableString;

namespace LabCkf.Scpi;

/// <summary>
/// A text record of every command and reply: a line holds the UTC time, the link's number, a mark and the text.
/// A line that cannot be written is dropped, so that a full disk cannot keep a bench from its safe state.
/// <see cref="Failure"/> then says why, and the log marks the gap once it can go on.
/// </summary>
public sealed class WireLog : IDisposable
{
    internal const string Heading = "# labckf wire log 1";

    private static readonly TimeSpan LongestClose = TimeSpan.FromSeconds(2);

    private readonly Lock _lock = new();
    private readonly OutputQueue? _disk;
    private readonly TextWriter _writer;
    private bool _isClosed;
    private long _lostLines;
    private int _links;

    /// <summary>Takes ownership of the writer.</summary>
    public WireLog(TextWriter writer)
        : this(writer, disk: null) { }

    private WireLog(TextWriter writer, OutputQueue? disk)
    {
        (_writer, _disk) = (writer, disk);
        WriteLine(Heading);
    }

    /// <summary>How much of each received block is kept. A replay fills the rest with zeros.</summary>
    public int BlockBytesKept { get; init; } = 4096;

    /// <summary>Why the first line that was dropped could not be written. Null while the log is whole.</summary>
    public string? Failure { get; private set; }

    /// <summary>Appends to a file, which others may read meanwhile. A disk that hangs holds up no command.</summary>
    public static WireLog AppendTo(string path)
    {
        try
        {
            // Unbuffered, since a buffer would keep a line that failed and write it again.
            return new(
                new StreamWriter(
                    new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.Read, bufferSize: 0)
                ),
                new OutputQueue()
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InstrumentSetupException(
                $"The wire log '{path}' cannot be written ({error.Message.TrimEnd('.')}). Choose another path.",
                error
            );
        }
    }

    /// <summary>Closes the writer.</summary>
    public void Dispose()
    {
        InTurn(Close);
        _disk?.DrainAsync(LongestClose).Wait();
    }

    internal static string DescribeSent(ReadOnlySpan<byte> block) =>
        Invariant($"{block.Length} {Convert.ToHexStringLower(SHA256.HashData(block))[..16]}");

    internal int AddLink() => Interlocked.Increment(ref _links);

    internal string DescribeReceived(ReadOnlySpan<byte> block) =>
        Invariant($"{block.Length} {Convert.ToBase64String(block[..Math.Clamp(BlockBytesKept, 0, block.Length)])}");

    internal void Add(int link, string mark, string text) =>
        WriteLine(
            Invariant(
                $"{TimeProvider.System.GetUtcNow():yyyy-MM-ddTHH:mm:ss.fffZ} {link} {mark} {WireText.Escape(text)}"
            )
        );

    /// <summary>A file that reaches its size limit gives the last of these.</summary>
    private static bool IsWriteFailure(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    private void InTurn(Action write)
    {
        if (_disk is null)
        {
            write();
        }
        else
        {
            _disk.Write(write);
        }
    }

    private void Close()
    {
        lock (_lock)
        {
            _isClosed = true;
            try
            {
                _writer.Dispose();
            }
            catch (Exception error) when (IsWriteFailure(error))
            {
                // Every line was flushed, so only a log that had already failed gets here.
            }
        }
    }

    private void WriteLine(string line) => InTurn(() => WriteNow(line));

    private void WriteNow(string line)
    {
        lock (_lock)
        {
            if (_isClosed)
            {
                return;
            }

            try
            {
                // On a line of its own, since the one before it may have been cut.
                string gap =
                    _lostLines == 0 ? "" : Invariant($"{_writer.NewLine}# lines lost: {_lostLines}{_writer.NewLine}");
                _writer.WriteLine(gap + line);
                _writer.Flush();
                _lostLines = 0;
            }
            catch (Exception error) when (IsWriteFailure(error))
            {
                Failure ??= error.Message;
                _lostLines++;
            }
        }
    }
}

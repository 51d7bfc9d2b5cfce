using System.Security.Cryptography;
using static System.FormattableString;

namespace LabCkf.Scpi;

/// <summary>
/// A text record of every command and reply: a line holds the UTC time, the link's number, a mark and the text.
/// A log that can no longer be written falls silent, so that a full disk cannot keep a bench from its safe state.
/// </summary>
public sealed class WireLog : IDisposable
{
    internal const string Heading = "# labckf wire log 1";

    private readonly Lock _lock = new();
    private readonly TextWriter _writer;
    private bool _isSilent;
    private int _links;

    /// <summary>Takes ownership of the writer.</summary>
    public WireLog(TextWriter writer)
    {
        _writer = writer;
        WriteLine(Heading);
    }

    /// <summary>How much of each received block is kept. A replay fills the rest with zeros.</summary>
    public int BlockBytesKept { get; init; } = 4096;

    /// <summary>Appends to a file, which others may read meanwhile.</summary>
    public static WireLog AppendTo(string path)
    {
        try
        {
            return new(new StreamWriter(path, append: true));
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
        lock (_lock)
        {
            _isSilent = true;
            try
            {
                _writer.Dispose();
            }
            catch (IOException)
            {
                // Every line was flushed, so only a log that had already failed gets here.
            }
        }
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

    private void WriteLine(string line)
    {
        lock (_lock)
        {
            try
            {
                if (!_isSilent)
                {
                    _writer.WriteLine(line);
                    _writer.Flush();
                }
            }
            catch (IOException)
            {
                _isSilent = true;
            }
        }
    }
}

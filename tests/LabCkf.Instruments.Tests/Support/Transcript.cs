using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace LabCkf.Instruments.Tests;

/// <summary>
/// Plays the instrument's part in a wire log. A wrong, missing or extra command fails the test. The time and
/// the link's number may be left off the lines, and a hand-written reply may hold <c>\xNN</c> for any byte.
/// </summary>
internal sealed partial class Transcript : ITransport
{
    private readonly Queue<(string Mark, string Text)> _lines;
    private readonly List<byte> _sent = [];
    private ReadOnlyMemory<byte> _reply;

    public Transcript(string log, int link = 1) =>
        _lines = new(
            from line in log.ReplaceLineEndings("\n").Split('\n')
            where line.Length > 0 && line[0] != '#'
            let match = Line().Match(line)
            where
                (match.Success ? true : throw new FormatException($"Not a line of a wire log: {line}"))
                && (
                    !match.Groups["link"].Success
                    || int.Parse(match.Groups["link"].Value, CultureInfo.InvariantCulture) == link
                )
                && match.Groups["mark"].Value != "~"
            select (match.Groups["mark"].Value, match.Groups["text"].Value)
        );

    public bool MarksEnd => true;

    public Task<ScpiSession> OpenSessionAsync(LinkOptions options = null) =>
        ScpiSession.OpenAsync("transcript", Connect, options ?? new() { Timeout = Wire.Patient.Timeout }, default);

    public async Task<TRole> OpenAsync<TRole>(InstrumentOptions options = null, DriverCatalog catalog = null)
        where TRole : class, IInstrument =>
        await (catalog ?? DriverCatalog.BuiltIn).AttachAsync<TRole>(
            await OpenSessionAsync(options?.Link),
            options ?? new(),
            default
        );

    public void AssertFinished() => Assert.Empty(_lines);

    public ValueTask WriteAsync(ReadOnlyMemory<byte> data, bool isLast, TimeSpan timeout, CancellationToken ct)
    {
        _sent.AddRange(data.Span);
        if (!isLast)
        {
            return ValueTask.CompletedTask;
        }

        string message = Encoding.Latin1.GetString([.. _sent]);
        _sent.Clear();
        Assert.True(
            TryTake(">", out string expected),
            $"'{WireText.Excerpt(message)}' was sent, but the log goes on with {_lines.FirstOrDefault()}."
        );
        if (TryTake(">#", out string block))
        {
            int hash = message.IndexOf('#', StringComparison.Ordinal),
                digits = message[hash + 1] - '0';
            int length = int.Parse(message.AsSpan(hash + 2, digits), CultureInfo.InvariantCulture);
            Assert.Equal(
                block,
                WireLog.DescribeSent(Encoding.Latin1.GetBytes(message.Substring(hash + 2 + digits, length)))
            );
            message = message[..hash];
        }

        Assert.Equal(expected, WireText.Escape(message.TrimEnd('\r', '\n')));
        ThrowIfFaultIsNext();
        return ValueTask.CompletedTask;
    }

    public ValueTask<ReadResult> ReadAsync(Memory<byte> buffer, bool isBinary, TimeSpan timeout, CancellationToken ct)
    {
        _reply = _reply.IsEmpty ? NextReply() : _reply;
        int count = Math.Min(buffer.Length, _reply.Length);
        _reply[..count].CopyTo(buffer);
        _reply = _reply[count..];
        return ValueTask.FromResult(new ReadResult(count, _reply.IsEmpty));
    }

    public ValueTask ClearAsync(TimeSpan timeout, CancellationToken ct) => ValueTask.CompletedTask;

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    [GeneratedRegex(@"^(\S+Z (?<link>\d+) )?(?<mark>[<>]#?|[=!~])( (?<text>.*))?$")]
    private static partial Regex Line();

    private Task<ITransport> Connect(CancellationToken ct)
    {
        TryTake("=", out _);
        _reply = default;
        ThrowIfFaultIsNext();
        return Task.FromResult<ITransport>(this);
    }

    private byte[] NextReply()
    {
        ThrowIfFaultIsNext();
        if (TryTake("<#", out string block))
        {
            string[] fields = block.Split(' ');
            byte[] data = new byte[int.Parse(fields[0], CultureInfo.InvariantCulture)];
            Convert.FromBase64String(fields[1]).CopyTo(data, 0);
            return [.. Wire.Block(data), (byte)'\n'];
        }

        Assert.True(
            TryTake("<", out string text),
            $"A reply was awaited, but the log goes on with {_lines.FirstOrDefault()}."
        );
        return Encoding.Latin1.GetBytes(Regex.Unescape(text) + "\n");
    }

    private void ThrowIfFaultIsNext()
    {
        if (TryTake("!", out string cause))
        {
            throw new IOException(cause);
        }
    }

    private bool TryTake(string mark, out string text)
    {
        text = _lines.TryPeek(out (string Mark, string Text) next) && next.Mark == mark ? _lines.Dequeue().Text : null;
        return text is not null;
    }
}

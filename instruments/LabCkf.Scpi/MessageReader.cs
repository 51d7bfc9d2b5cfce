using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using static System.FormattableString;

namespace LabCkf.Scpi;

/// <summary>Cuts one connection's bytes into lines and IEEE 488.2 blocks.</summary>
internal sealed partial class MessageReader(ITransport transport)
{
    public const int MaxLineBytes = 1 << 20;

    private const int MaxTextBeforeBlock = 128;

    private readonly byte[] _buffer = new byte[1 << 14];
    private int _next,
        _filled;
    private bool _isEnd,
        _lineFeedMayTrail;

    /// <summary>A reply ends in a semicolon, with or without a line end after it.</summary>
    public bool EndsInSemicolon { get; init; }

    private ReadOnlySpan<byte> LineEnds => EndsInSemicolon ? ";"u8 : "\r\n"u8;

    private int Buffered => _filled - _next;

    private bool IsAtEnd => _isEnd && Buffered == 0;

    /// <summary>
    /// With <paramref name="skipsLongLines"/>, an overlong line is cut, not refused: it is the remains of a block.
    /// </summary>
    public async ValueTask<string> ReadLineAsync(Deadline deadline, bool skipsLongLines = false)
    {
        await StartMessageAsync(deadline, _buffer.Length);
        var line = new StringBuilder();
        while (true)
        {
            int lineEnd = transport.MarksEnd ? -1 : _buffer.AsSpan(_next, Buffered).IndexOfAny(LineEnds);
            int count = lineEnd < 0 ? Buffered : lineEnd + 1;
            if (line.Length + count <= MaxLineBytes)
            {
                line.Append(Encoding.Latin1.GetString(_buffer, _next, count));
            }
            else if (!skipsLongLines)
            {
                throw new IOException(Invariant($"the reply is longer than the limit of {MaxLineBytes} bytes"));
            }

            _next += count;

            // An AWG70000 quotes the command that it refuses, line ending and all.
            bool endsLine = lineEnd >= 0 && (skipsLongLines || !UnfinishedErrorText().IsMatch(line.ToString()));
            if (endsLine || _isEnd)
            {
                // A serial instrument may end its line with CR alone.
                _lineFeedMayTrail = lineEnd >= 0 && _buffer[_next - 1] == '\r';
                string text = line.ToString().Trim();
                return EndsInSemicolon ? text.Trim(';', '\r', '\n', ' ') : text;
            }

            if (Buffered == 0)
            {
                await FillAsync(deadline, _buffer.Length);
            }
        }
    }

    /// <summary>
    /// Reads past any text and the block's header. Returns the byte count, or null for the indefinite form.
    /// </summary>
    public async ValueTask<long?> ReadBlockHeaderAsync(Deadline deadline)
    {
        await StartMessageAsync(deadline, HeaderReadAhead);
        var text = new StringBuilder();
        for (char c; (c = await ReadCharAsync(deadline)) != '#'; text.Append(c))
        {
            if (c is '\r' or '\n' || text.Length == MaxTextBeforeBlock)
            {
                throw new IOException($"a block was expected, but the reply is '{WireText.Excerpt(text.ToString())}'");
            }
        }

        char form = await ReadCharAsync(deadline);
        if (form == '0')
        {
            return null;
        }

        // "#(count)" is an extension for large blocks.
        text.Clear();
        int digits =
            form == '(' ? 19
            : char.IsAsciiDigit(form) ? form - '0'
            : 0;
        while (text.Length < digits && await ReadCharAsync(deadline) is var digit && !(form == '(' && digit == ')'))
        {
            text.Append(digit);
        }

        return long.TryParse(text.ToString(), NumberStyles.None, CultureInfo.InvariantCulture, out long length)
            ? length
            : throw new IOException($"the block's header '#{WireText.Excerpt(form + text.ToString())}' is malformed");
    }

    /// <summary>
    /// Fills the buffer straight from the transport, by count, and then takes whatever ends the message.
    /// </summary>
    public async ValueTask ReadBlockAsync(Memory<byte> block, Deadline deadline)
    {
        int done = Math.Min(Buffered, block.Length);
        _buffer.AsSpan(_next, done).CopyTo(block.Span);
        _next += done;
        for (int renewAt = 0; done < block.Length; )
        {
            if (_isEnd)
            {
                throw new IOException(Invariant($"the block ended after {done} of {block.Length} bytes"));
            }

            if (done >= renewAt)
            {
                deadline.Renew();
                renewAt = done + Deadline.BytesPerTimeout;
            }

            Memory<byte> piece = block[done..Math.Min(block.Length, done + Deadline.BytesPerTimeout)];
            (int count, _isEnd) = await transport.ReadAsync(piece, isBinary: true, deadline.Timeout, deadline.Token);
            done += count;
        }

        // Some instruments send a line feed after a block and some do not. With no end mark to tell,
        // waiting for it could hang, so the next reply skips it instead.
        _lineFeedMayTrail = !transport.MarksEnd;
        while (transport.MarksEnd && !IsAtEnd)
        {
            if (await ReadCharAsync(deadline) is not ('\r' or '\n'))
            {
                throw new IOException("the block is longer than its stated length");
            }
        }
    }

    /// <summary>
    /// With no end mark, a VISA read that asks for more than the header may wait for bytes that never come.
    /// </summary>
    private int HeaderReadAhead => transport.MarksEnd ? _buffer.Length : 1;

    /// <summary>An error's number, then an odd number of quotes.</summary>
    [GeneratedRegex("""^[-+]?[0-9]+, ?"[^"]*("[^"]*"[^"]*)*\z""")]
    private static partial Regex UnfinishedErrorText();

    private async ValueTask StartMessageAsync(Deadline deadline, int readAhead)
    {
        _isEnd = false;
        while (_lineFeedMayTrail)
        {
            if (Buffered == 0)
            {
                await FillAsync(deadline, readAhead);
                continue;
            }

            byte first = _buffer[_next];
            _next += first is (byte)'\r' or (byte)'\n' ? 1 : 0;
            _lineFeedMayTrail = first == '\r';
        }
    }

    /// <summary>The end of a message reads as a line feed.</summary>
    private async ValueTask<char> ReadCharAsync(Deadline deadline)
    {
        while (Buffered == 0 && !_isEnd)
        {
            await FillAsync(deadline, HeaderReadAhead);
        }

        return IsAtEnd ? '\n' : (char)_buffer[_next++];
    }

    private async ValueTask FillAsync(Deadline deadline, int most)
    {
        deadline.Token.ThrowIfCancellationRequested();
        (_filled, _isEnd) = await transport.ReadAsync(
            _buffer.AsMemory(0, most),
            isBinary: false,
            deadline.Timeout,
            deadline.Token
        );
        _next = 0;
    }
}

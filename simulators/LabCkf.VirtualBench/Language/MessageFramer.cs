namespace LabCkf.VirtualBench;

/// <summary>Cuts a byte stream into program messages. A terminator inside a definite block is data.</summary>
internal sealed class MessageFramer(byte terminator)
{
    /// <summary>The largest waveform as floats, and room for its command.</summary>
    public const int MaxMessageBytes = (VirtualDevice.MaxSamples * sizeof(float)) + 65536;

    private byte[] _buffer = new byte[4096];
    private int _start;
    private int _end;
    private long _scanned;
    private byte _openQuote;
    private bool _inIndefiniteBlock;

    /// <summary>Overwrites the messages taken so far.</summary>
    public void Append(ReadOnlySpan<byte> bytes)
    {
        if (_start > 0)
        {
            _buffer.AsSpan(_start.._end).CopyTo(_buffer);
            (_end, _scanned, _start) = (_end - _start, _scanned - _start, 0);
        }

        long needed = (long)_end + bytes.Length;
        if (needed > MaxMessageBytes)
        {
            throw new InvalidDataException($"A message may hold at most {MaxMessageBytes} bytes.");
        }

        if (needed > _buffer.Length)
        {
            Array.Resize(ref _buffer, (int)Math.Min(MaxMessageBytes, 2 * needed));
        }

        bytes.CopyTo(_buffer.AsSpan(_end));
        _end += bytes.Length;
    }

    /// <param name="atEnd">The transport signalled END after the last byte, which also ends a message.</param>
    /// <param name="message">Without its terminator; valid until the next <see cref="Append"/>.</param>
    public bool TryTake(bool atEnd, out ReadOnlyMemory<byte> message)
    {
        bool terminated = FindTerminator();
        if (!terminated && !(atEnd && _end > _start))
        {
            message = default;
            return false;
        }

        int stop = terminated ? (int)_scanned : _end;
        message = _buffer.AsMemory(_start..stop);
        if (_inIndefiniteBlock && message.Span[^1] == terminator)
        {
            message = message[..^1];
        }

        Restart(terminated ? stop + 1 : stop);
        return true;
    }

    public void Clear() => Restart(_end);

    private void Restart(int position) =>
        (_start, _scanned, _openQuote, _inIndefiniteBlock) = (position, position, 0, false);

    private bool FindTerminator()
    {
        for (; _scanned < _end && !_inIndefiniteBlock; _scanned++)
        {
            byte next = _buffer[_scanned];
            if (next == terminator)
            {
                return true;
            }

            if (next is (byte)'"' or (byte)'\'' && (_openQuote == 0 || _openQuote == next))
            {
                _openQuote ^= next;
            }
            else if (next == '#' && _openQuote == 0 && !SkipBlock())
            {
                return false;
            }
        }

        return false;
    }

    /// <summary>False while the block's header is still on its way.</summary>
    private bool SkipBlock()
    {
        ReadOnlySpan<byte> rest = _buffer.AsSpan((int)_scanned.._end);
        if (rest.Length < 2)
        {
            return false;
        }

        int digits = rest[1] - '0';
        _inIndefiniteBlock = digits == 0;
        if (digits is < 1 or > 9)
        {
            return true;
        }

        if (rest.Length < 2 + digits)
        {
            return rest.Contains(terminator);
        }

        if (ProgramParser.TryReadCount(rest.Slice(2, digits), out int count))
        {
            _scanned += 1 + digits + count;
        }

        return true;
    }
}

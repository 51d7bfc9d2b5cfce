using System.Globalization;
using System.Text;

namespace LabCkf.VirtualBench;

/// <summary>One parameter of a command: text, quoted text or a block.</summary>
internal readonly record struct ProgramArgument(string Text, bool IsQuoted = false, ReadOnlyMemory<byte>? Block = null)
{
    public override string ToString() =>
        Block is { } block ? $"<{block.Length} bytes>"
        : IsQuoted ? $"\"{Text}\""
        : Text;
}

/// <summary>One command or query. The header is as typed, with its question mark.</summary>
internal sealed record ProgramUnit(string Header, IReadOnlyList<ProgramArgument> Arguments)
{
    public bool IsQuery => Header.EndsWith('?');

    public bool HasBlock => Arguments.Any(argument => argument.Block is not null);

    public override string ToString() =>
        Arguments.Count == 0
            ? Header
            : $"{Header} {string.Join(',', Arguments.Take(16))}{(Arguments.Count > 16 ? ",..." : "")}";
}

/// <summary>Reads the units of an IEEE 488.2 program message, one at a time.</summary>
internal sealed class ProgramParser(ReadOnlyMemory<byte> message)
{
    private const int EndOfMessage = -1;

    /// <summary>
    /// A parameter takes thirty times its length in memory, so longer lists of samples must come as a block.
    /// </summary>
    private const int MostArguments = 1 << 18;

    private int _position;

    private int Next => _position < message.Length ? message.Span[_position] : EndOfMessage;

    public static bool TryReadCount(ReadOnlySpan<byte> digits, out int count) =>
        int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out count);

    /// <summary>Null at the end of the message.</summary>
    public ProgramUnit? Read()
    {
        SkipWhile(next => next is <= ' ' or ';');
        if (Next == EndOfMessage)
        {
            return null;
        }

        string header = TakeWhile(next => next is > ' ' and not ';');
        var arguments = new List<ProgramArgument>();
        SkipWhile(next => next <= ' ');
        while (Next is not (';' or EndOfMessage))
        {
            if (arguments.Count > 0)
            {
                _position += Next == ',' ? 1 : throw DeviceException.Syntax();
                SkipWhile(next => next <= ' ');
            }

            arguments.Add(arguments.Count < MostArguments ? ReadArgument() : throw DeviceException.TooManyParameters());
            SkipWhile(next => next <= ' ');
        }

        return new ProgramUnit(header, arguments);
    }

    private ProgramArgument ReadArgument() =>
        Next switch
        {
            '#' => ReadBlock(),
            '"' or '\'' => ReadQuoted(),
            ',' or ';' or EndOfMessage => throw DeviceException.MissingParameter(),
            _ => new ProgramArgument(TakeWhile(next => next is not (',' or ';')).TrimEnd()),
        };

    private ProgramArgument ReadQuoted()
    {
        int quote = Next;
        var text = new StringBuilder();
        while (true)
        {
            _position++;
            text.Append(TakeWhile(next => next != quote));
            _position += Next == quote ? 1 : throw new DeviceException(-151, "Invalid string data");
            if (Next != quote)
            {
                return new ProgramArgument(text.ToString(), IsQuoted: true);
            }

            text.Append((char)quote);
        }
    }

    private ProgramArgument ReadBlock()
    {
        _position++;
        int digits = Next - '0';
        int start = _position + 1 + digits;
        if (digits is < 0 or > 9 || start > message.Length)
        {
            throw DeviceException.InvalidBlock();
        }

        int count = message.Length - start;
        if (
            digits > 0
            && (!TryReadCount(message.Span.Slice(_position + 1, digits), out count) || count > message.Length - start)
        )
        {
            throw DeviceException.InvalidBlock();
        }

        _position = start + count;
        return new ProgramArgument("", Block: message.Slice(start, count));
    }

    private void SkipWhile(Func<int, bool> condition)
    {
        while (Next != EndOfMessage && condition(Next))
        {
            _position++;
        }
    }

    private string TakeWhile(Func<int, bool> condition)
    {
        int start = _position;
        SkipWhile(condition);
        return Encoding.Latin1.GetString(message.Span[start.._position]);
    }
}

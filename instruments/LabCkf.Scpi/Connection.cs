using System.Net.Sockets;
using System.Text;
using static System.FormattableString;

namespace LabCkf.Scpi;

/// <summary>
/// Whole messages to and from one instrument, with deadlines and logging. Any failure leaves it out of step until
/// reopened.
/// </summary>
internal sealed class Connection(string name, Func<CancellationToken, Task<ITransport>> connect, LinkOptions options)
    : IAsyncDisposable
{
    private readonly int _logNumber = options.WireLog?.AddLink() ?? 0;
    private readonly string _terminator = options.CommandTerminator ?? "\n";
    private ITransport? _transport;
    private MessageReader? _reader;
    private byte[] _block = [],
        _piece = [];
    private string _lastCommand = "";

    public string Name => name;

    public LinkOptions Options => options;

    /// <summary>Whether the next reply is sure to answer the next query.</summary>
    public bool IsInStep { get; set; }

    public async Task ReopenAsync(CancellationToken ct)
    {
        await DisposeAsync();
        _lastCommand = "";
        Log("=", name);
        await GuardAsync(
            options.Timeout,
            async deadline =>
            {
                _transport = await connect(deadline.Token);
                _reader = new MessageReader(_transport) { EndsInSemicolon = options.EndsInSemicolon };

                // On the first opening too: a program that was killed may have left half a block, or a wait for a
                // trigger.
                await _transport.ClearAsync(deadline.Timeout, deadline.Token);
                return true;
            },
            ct
        );
    }

    public Task WriteAsync(string command, CancellationToken ct) => WriteAsync(command, options.Timeout, ct);

    public Task WriteAsync(string command, TimeSpan timeout, CancellationToken ct) =>
        SendAsync(
            timeout,
            async deadline =>
            {
                Log(">", _lastCommand = command);
                await _transport!.WriteAsync(
                    Encoding.ASCII.GetBytes(command + _terminator),
                    isLast: true,
                    deadline.Timeout,
                    deadline.Token
                );
                return true;
            },
            ct
        );

    public Task WriteBlockAsync(string command, ReadOnlyMemory<byte> block, CancellationToken ct) =>
        SendAsync(
            options.Timeout,
            async deadline =>
            {
                Log(">", _lastCommand = command);
                options.WireLog?.Add(_logNumber, ">#", WireLog.DescribeSent(block.Span));
                string count = Invariant($"{block.Length}");
                string head = Invariant($"{command}#{count.Length}{count}");
                do
                {
                    int size = Math.Min(block.Length, Deadline.BytesPerTimeout);
                    bool isLast = size == block.Length;
                    deadline.Renew();
                    await _transport!.WriteAsync(
                        Join(head, block.Span[..size], isLast ? _terminator : ""),
                        isLast,
                        deadline.Timeout,
                        deadline.Token
                    );
                    block = block[size..];
                    head = "";
                } while (!block.IsEmpty);
                return true;
            },
            ct
        );

    /// <summary>Reads lines until one is wanted, all within one deadline. Null wants the first.</summary>
    public Task<string> ReadLineAsync(TimeSpan timeout, Func<string, bool>? isWanted, CancellationToken ct) =>
        GuardAsync(
            timeout,
            async deadline =>
            {
                string? unwanted = null;
                try
                {
                    while (true)
                    {
                        string line = await _reader!.ReadLineAsync(deadline, skipsLongLines: isWanted is not null);
                        if (isWanted?.Invoke(line) != false)
                        {
                            Log("<", line);
                            return line;
                        }

                        // The remains of a block would fill the log with a line for every line feed in it.
                        if (unwanted is null)
                        {
                            Log("~", WireText.Excerpt(line));
                        }

                        unwanted = line;
                    }
                }
                catch (Exception error)
                    when (unwanted is not null
                        && error is OperationCanceledException or TimeoutException
                        && !ct.IsCancellationRequested
                    )
                {
                    throw new IOException($"the reply '{WireText.Excerpt(unwanted)}' does not fit the question", error);
                }
            },
            ct
        );

    /// <summary>The result lives in a buffer that the next block reuses.</summary>
    public Task<ReadOnlyMemory<byte>> ReadBlockAsync(int? indefiniteBytes, CancellationToken ct) =>
        GuardAsync<ReadOnlyMemory<byte>>(
            options.Timeout,
            async deadline =>
            {
                long length = await _reader!.ReadBlockHeaderAsync(deadline)
                    ?? indefiniteBytes
                    ?? throw new IOException("the block states no length");
                if (length > options.MaxBlockBytes)
                {
                    throw new ValueRefusedException(
                        Invariant($"{name}: the reply to '{_lastCommand}' claims {length} bytes, over the limit ")
                            + Invariant($"of {options.MaxBlockBytes}, and was not read. Capture fewer samples.")
                    );
                }

                if (_block.Length < length)
                {
                    _block = GC.AllocateUninitializedArray<byte>((int)length);
                }

                Memory<byte> block = _block.AsMemory(0, (int)length);
                await _reader.ReadBlockAsync(block, deadline);
                options.WireLog?.Add(_logNumber, "<#", options.WireLog.DescribeReceived(block.Span));
                return block;
            },
            ct
        );

    /// <summary>A reply that makes no sense may belong to another question, so the link is reopened.</summary>
    public LinkFaultException Garbled(string reply, string expected)
    {
        IsInStep = false;
        return new(
            $"{name}: '{_lastCommand}' was answered with '{WireText.Excerpt(reply)}', not {expected}. "
                + "The link will be reopened."
        );
    }

    public async ValueTask DisposeAsync()
    {
        // Another session may close an abandoned link just as its owner does.
        ITransport? transport = Interlocked.Exchange(ref _transport, null);
        if (!IsInStep)
        {
            (transport as IAbortable)?.Abort();
        }

        IsInStep = false;
        if (transport is not null)
        {
            await transport.DisposeAsync();
        }
    }

    private ReadOnlyMemory<byte> Join(string head, ReadOnlySpan<byte> body, string tail)
    {
        int length = head.Length + body.Length + tail.Length;
        if (_piece.Length < length)
        {
            _piece = new byte[length];
        }

        body.CopyTo(_piece.AsSpan(Encoding.ASCII.GetBytes(head, _piece)));
        Encoding.ASCII.GetBytes(tail, _piece.AsSpan(length - tail.Length));
        return _piece.AsMemory(0, length);
    }

    private async Task SendAsync(TimeSpan timeout, Func<Deadline, Task<bool>> send, CancellationToken ct)
    {
        options.BeforeSending?.Invoke();
        await GuardAsync(timeout, send, ct);
    }

    private async Task<T> GuardAsync<T>(TimeSpan timeout, Func<Deadline, Task<T>> exchange, CancellationToken ct)
    {
        using var deadline = new Deadline(timeout, ct);
        bool wasInStep = IsInStep;
        IsInStep = false;
        try
        {
            ct.ThrowIfCancellationRequested();
            T result = await exchange(deadline);
            IsInStep = wasInStep;
            return result;
        }
        catch (Exception error) when (Transport.IsFault(error))
        {
            string cause = ct.IsCancellationRequested
                ? "cancelled"
                : error switch
                {
                    OperationCanceledException or TimeoutException => Invariant(
                        $"no answer within {timeout.TotalSeconds:G4} s"
                    ),
                    EndOfStreamException => "the instrument closed the connection",
                    _ => (error.InnerException as SocketException ?? error).Message.TrimEnd('.'),
                };
            Log("!", cause);
            ct.ThrowIfCancellationRequested();
            throw new LinkFaultException(
                _lastCommand.Length == 0
                    ? $"{name}: cannot connect: {cause}. Check the address and the cable, and that the instrument "
                        + "is on and serves this protocol."
                    : $"{name}: '{WireText.Excerpt(_lastCommand)}' failed: {cause}. "
                        + "Check the instrument and its cable, or allow a longer timeout.",
                error
            );
        }
    }

    private void Log(string mark, string text) => options.WireLog?.Add(_logNumber, mark, text);
}

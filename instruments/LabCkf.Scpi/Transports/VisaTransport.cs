using static System.FormattableString;

namespace LabCkf.Scpi;

/// <summary>
/// Any resource, through the installed VISA library. Its calls block, so each runs on a worker thread.
/// </summary>
internal sealed class VisaTransport(VisaLibrary visa, VisaResource resource) : ITransport
{
    private const uint TimeoutMs = 0x3FFF001A,
        TermChar = 0x3FFF0018,
        TermCharEnabled = 0x3FFF0038,
        SendEnd = 0x3FFF0016;
    private const uint Baud = 0x3FFF0021,
        DataBits = 0x3FFF0022,
        Parity = 0x3FFF0023,
        StopBits = 0x3FFF0024,
        SerialEndIn = 0x3FFF00B3;
    private const int TimedOut = unchecked((int)0xBFFF0015),
        BadName = unchecked((int)0xBFFF0012),
        NoDriver = unchecked((int)0xBFFF009E);

    private uint _manager,
        _session;
    private Task _call = Task.CompletedTask;

    public bool MarksEnd => resource.Kind is not (ResourceKind.Socket or ResourceKind.Serial);

    public static async Task<ITransport> OpenAsync(VisaResource resource, LinkOptions options, CancellationToken ct)
    {
        var transport = new VisaTransport(VisaLibrary.Load(options.VisaLibrary), resource);
        try
        {
            return await transport.RunAsync(() => transport.Open(options), ct);
        }
        catch
        {
            // viOpen cannot be interrupted and may outlast any deadline, so it is tidied up behind the caller.
            _ = transport.DisposeAsync().AsTask();
            throw;
        }
    }

    public async ValueTask WriteAsync(ReadOnlyMemory<byte> data, bool isLast, TimeSpan timeout, CancellationToken ct) =>
        await RunAsync(() => Write(data.Span, isLast, timeout, ct), ct);

    public async ValueTask<ReadResult> ReadAsync(
        Memory<byte> buffer,
        bool isBinary,
        TimeSpan timeout,
        CancellationToken ct
    ) => await RunAsync(() => Read(buffer.Span, isBinary, timeout), ct);

    public async ValueTask ClearAsync(TimeSpan timeout, CancellationToken ct) =>
        await RunAsync(() => Clear(timeout), ct);

    public async ValueTask DisposeAsync()
    {
        // An abandoned call still uses the session and the caller's buffer. VISA's own timeout bounds this wait.
        // The request to end it is repeated, since the worker may not have entered the library yet.
        while (!_call.IsCompleted)
        {
            if (_session != 0)
            {
                visa.Terminate(_session);
            }

            await Task.WhenAny(_call, Task.Delay(100));
        }

        foreach (uint handle in new[] { _session, _manager }.Where(handle => handle != 0))
        {
            visa.Close(handle);
        }

        (_session, _manager) = (0, 0);
    }

    private Task<T> RunAsync<T>(Func<T> call, CancellationToken ct)
    {
        ct.ThrowIfCancellationRequested();
        Task<T> task = Transport.OnWorkerThread(call);
        _call = task;
        return task.WaitAsync(ct);
    }

    private VisaTransport Open(LinkOptions options)
    {
        Check(visa.OpenResourceManager(out _manager));
        Check(visa.Open(_manager, resource.Text, Transport.FarSideTimeoutMs(options.Timeout), out _session));
        Set(TermChar, '\n');
        if (resource.Kind == ResourceKind.Serial)
        {
            Set(Baud, (uint)options.BaudRate);
            Set(DataBits, 8);
            Set(Parity, 0);
            Set(StopBits, 10); // In tenths.
            Set(SerialEndIn, 0);
        }

        return this;
    }

    private bool Write(ReadOnlySpan<byte> data, bool isLast, TimeSpan timeout, CancellationToken ct)
    {
        Set(TimeoutMs, Transport.FarSideTimeoutMs(timeout));
        if (MarksEnd)
        {
            Set(SendEnd, isLast ? 1u : 0u);
        }

        while (!data.IsEmpty)
        {
            ct.ThrowIfCancellationRequested();
            Check(visa.Write(_session, data, out uint count));
            data = data[(int)count..];
        }

        return true;
    }

    private ReadResult Read(Span<byte> buffer, bool isBinary, TimeSpan timeout)
    {
        bool stopsAtLineFeed = !MarksEnd && !isBinary;
        Set(TimeoutMs, Transport.FarSideTimeoutMs(timeout));
        Set(TermCharEnabled, stopsAtLineFeed ? 1u : 0u);
        if (resource.Kind == ResourceKind.Serial && !isBinary)
        {
            buffer = buffer[..1]; // The line may end in CR or in LF, and VISA can wait for only one of them.
        }

        // Only plain success means END. "Buffer filled" is a positive status, and means read again.
        int status = Check(visa.Read(_session, buffer, out uint count));
        return new((int)count, IsEnd: MarksEnd && status == 0);
    }

    /// <summary>
    /// A refusal must not bar the way to the safe state: the question that follows shows whether the link works.
    /// A serial line is left alone, since there VISA sends a break, which would spoil the next command.
    /// </summary>
    private bool Clear(TimeSpan timeout)
    {
        Set(TimeoutMs, Transport.FarSideTimeoutMs(timeout));
        return MarksEnd && visa.Clear(_session) >= 0;
    }

    private void Set(uint attribute, uint value) => Check(visa.SetAttribute(_session, attribute, value));

    private int Check(int status) =>
        status switch
        {
            >= 0 => status,
            TimedOut => throw new TimeoutException(),
            BadName => throw new InstrumentSetupException(
                $"VISA does not accept '{resource.Text}'. Copy the address from NI MAX or Keysight Connection Expert."
            ),
            NoDriver => throw new InstrumentSetupException(
                $"VISA has no driver for '{resource.Text}'. "
                    + "Install the 64-bit driver of its interface, such as NI-488.2 for an NI GPIB adapter."
            ),
            _ => throw new IOException(Invariant($"VISA error 0x{status:X8} ({visa.Describe(_manager, status)})")),
        };
}

using Ivi.Visa;
using LabCkf.Scpi;

namespace LabCkf.NiVisa;

/// <summary>One session of VISA.NET. It owns the session and its resource manager.</summary>
internal sealed class NiVisaTransport : ITransport
{
    private const int LongestReadBytes = 1 << 20;

    private readonly IDisposable _manager;
    private readonly IMessageBasedSession _session;

    /// <summary>Our own, since a call that was given up may still write to it.</summary>
    private readonly byte[] _received = new byte[LongestReadBytes];

    private Task _call = Task.CompletedTask;

    public NiVisaTransport(IDisposable manager, IMessageBasedSession session, int baudRate)
    {
        (_manager, _session) = (manager, session);
        session.TerminationCharacter = (byte)'\n';
        if (session is ISerialSession serial)
        {
            serial.BaudRate = baudRate;
            serial.DataBits = 8;
            serial.Parity = SerialParity.None;
            serial.StopBits = SerialStopBitsMode.One;
            serial.ReadTermination = SerialTerminationMethod.None;
        }
    }

    public bool MarksEnd => _session is not (ISerialSession or ITcpipSocketSession);

    public async ValueTask WriteAsync(ReadOnlyMemory<byte> data, bool isLast, TimeSpan timeout, CancellationToken ct)
    {
        byte[] bytes = data.ToArray();
        await CallAsync(() => Write(bytes, isLast), timeout, ct);
    }

    public async ValueTask<ReadResult> ReadAsync(
        Memory<byte> buffer,
        bool isBinary,
        TimeSpan timeout,
        CancellationToken ct
    )
    {
        // A serial line may end in CR or in LF, and VISA can wait for only one of them.
        int most = _session is ISerialSession && !isBinary ? 1 : Math.Min(buffer.Length, LongestReadBytes);
        ReadResult result = await CallAsync(() => Read(most, isBinary), timeout, ct);
        _received.AsMemory(0, result.Count).CopyTo(buffer);
        return result;
    }

    public async ValueTask ClearAsync(TimeSpan timeout, CancellationToken ct) => await CallAsync(Clear, timeout, ct);

    public async ValueTask DisposeAsync()
    {
        // VISA.NET cannot interrupt a blocking call. Its own timeout bounds this wait.
        await _call.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // A session whose cable is out may fail to close, which must not keep the next from opening.
        await ((Task)VisaCall.Start(Close)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private Task<T> CallAsync<T>(Func<T> call, TimeSpan timeout, CancellationToken ct)
    {
        ct.ThrowIfCancellationRequested();
        Task<T> task = VisaCall.Start(() =>
        {
            _session.TimeoutMilliseconds = VisaCall.TimeoutMs(timeout);
            return call();
        });
        _call = task;
        return task.WaitAsync(ct);
    }

    private bool Write(byte[] bytes, bool isLast)
    {
        if (MarksEnd)
        {
            _session.SendEndEnabled = isLast;
        }

        _session.RawIO.Write(bytes);
        return true;
    }

    private ReadResult Read(int most, bool isBinary)
    {
        _session.TerminationCharacterEnabled = !MarksEnd && !isBinary;
        _session.RawIO.Read(_received, 0, most, out long count, out ReadStatus status);
        return new((int)count, IsEnd: MarksEnd && status == ReadStatus.EndReceived);
    }

    /// <summary>On a serial line VISA would send a break, which spoils the next command.</summary>
    private bool Clear()
    {
        try
        {
            if (MarksEnd)
            {
                _session.Clear();
            }

            return MarksEnd;
        }
        catch (VisaException)
        {
            // A refusal must not bar the way to the safe state. The next question shows whether the link works.
            return false;
        }
    }

    private bool Close()
    {
        using (_manager)
        {
            _session.Dispose();
        }

        return true;
    }
}

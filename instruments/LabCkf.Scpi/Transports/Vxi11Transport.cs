using System.Text;
using static System.FormattableString;

namespace LabCkf.Scpi;

/// <summary>The core and abort channels of VXI-11.</summary>
internal sealed class Vxi11Transport : ITransport
{
    private const uint PortmapperProgram = 100_000,
        CoreProgram = 0x0607AF,
        AbortProgram = 0x0607B0;
    private const uint GetPort = 3,
        Tcp = 6;
    private const uint Abort = 1,
        CreateLink = 10,
        Write = 11,
        Read = 12,
        Clear = 15,
        DestroyLink = 23;
    private const uint EndFlag = 8,
        EndReason = 4,
        TimedOut = 15;

    /// <summary>An Infiniium offers 0xFFFFFFFF and then refuses a request of that size.</summary>
    private const int LargestPieceBytes = 1 << 20;

    private static readonly TimeSpan FarewellTimeout = TimeSpan.FromSeconds(1);

    private readonly RpcClient _core;
    private readonly uint _link,
        _abortPort;
    private readonly int _maxWriteBytes;
    private bool _isInCall;

    private Vxi11Transport(RpcClient core, uint link, uint abortPort, uint maxReceiveBytes)
    {
        (_core, _link, _abortPort) = (core, link, abortPort);

        // Zero is no usable size; 1024 is the least that the standard allows.
        _maxWriteBytes = maxReceiveBytes == 0 ? 1024 : (int)Math.Min(maxReceiveBytes, LargestPieceBytes);
    }

    public bool MarksEnd => true;

    public static async Task<ITransport> ConnectAsync(VisaResource resource, int portmapperPort, CancellationToken ct)
    {
        int port = resource.Port ?? await AskPortmapperAsync(resource.Host, portmapperPort, ct);
        var core = new RpcClient(await Transport.ConnectTcpAsync(resource.Host, port, ct), CoreProgram, 1);
        try
        {
            await core.CallAsync(
                CreateLink,
                [(uint)Environment.ProcessId, 0, 0],
                Encoding.ASCII.GetBytes(resource.Device),
                ct
            );
            Check(await core.ReadWordAsync(ct), $"opening '{resource.Device}'");
            return new Vxi11Transport(
                core,
                await core.ReadWordAsync(ct),
                await core.ReadWordAsync(ct),
                await core.ReadWordAsync(ct)
            );
        }
        catch
        {
            core.Dispose();
            throw;
        }
    }

    public async ValueTask WriteAsync(ReadOnlyMemory<byte> data, bool isLast, TimeSpan timeout, CancellationToken ct)
    {
        while (!data.IsEmpty)
        {
            int offered = Math.Min(data.Length, _maxWriteBytes);
            uint flags = isLast && offered == data.Length ? EndFlag : 0;
            Check(
                await CallAsync(Write, [_link, Transport.FarSideTimeoutMs(timeout), 0, flags], data[..offered], ct),
                "writing"
            );
            uint taken = await _core.ReadWordAsync(ct);
            data =
                taken <= offered
                    ? data[(int)taken..]
                    : throw new IOException("the instrument claims more bytes than were sent");
        }
    }

    public async ValueTask<ReadResult> ReadAsync(
        Memory<byte> buffer,
        bool isBinary,
        TimeSpan timeout,
        CancellationToken ct
    )
    {
        buffer = buffer[..Math.Min(buffer.Length, LargestPieceBytes)];
        Check(
            await CallAsync(Read, [_link, (uint)buffer.Length, Transport.FarSideTimeoutMs(timeout), 0, 0, 0], null, ct),
            "reading"
        );
        uint reason = await _core.ReadWordAsync(ct);
        return new(await _core.ReadOpaqueAsync(buffer, ct), IsEnd: (reason & EndReason) != 0);
    }

    public async ValueTask ClearAsync(TimeSpan timeout, CancellationToken ct)
    {
        // Here the lock's timeout comes first, unlike in a read or a write. A refusal must not bar the way
        // to the safe state: the question that follows shows whether the link works.
        _ = await CallAsync(Clear, [_link, 0, 0, Transport.FarSideTimeoutMs(timeout)], null, ct);
    }

    public async ValueTask DisposeAsync()
    {
        using var deadline = new CancellationTokenSource(FarewellTimeout);
        try
        {
            if (!_isInCall)
            {
                await _core.CallAsync(DestroyLink, [_link], null, deadline.Token);
            }
            else if (_abortPort is > 0 and <= ushort.MaxValue)
            {
                // An abandoned call would keep the instrument busy until its timeout, and hold up the safe state.
                using var abort = new RpcClient(
                    await Transport.ConnectTcpAsync(_core.PeerAddress, (int)_abortPort, deadline.Token),
                    AbortProgram,
                    1
                );
                await abort.CallAsync(Abort, [_link], null, deadline.Token);
            }
        }
        catch (Exception error) when (Transport.IsFault(error))
        {
            // Closing the connection frees the link too.
        }
        finally
        {
            if (_isInCall)
            {
                _core.Abort();
            }

            _core.Dispose();
        }
    }

    private static async Task<int> AskPortmapperAsync(string host, int portmapperPort, CancellationToken ct)
    {
        using var portmapper = new RpcClient(
            await Transport.ConnectTcpAsync(host, portmapperPort, ct),
            PortmapperProgram,
            2
        );
        await portmapper.CallAsync(GetPort, [CoreProgram, 1, Tcp, 0], null, ct);
        uint port = await portmapper.ReadWordAsync(ct);
        return port is > 0 and <= ushort.MaxValue ? (int)port : throw new IOException("the host serves no VXI-11");
    }

    private static void Check(uint error, string doing)
    {
        if (error == 0)
        {
            return;
        }

        string meaning = error switch
        {
            1 => "syntax error",
            3 => "no such device",
            4 => "unknown link",
            5 => "bad parameter",
            8 => "not supported",
            9 => "out of resources",
            11 => "locked by another program",
            17 => "I/O error",
            21 => "bad address",
            23 => "aborted",
            _ => "unknown",
        };
        throw error == TimedOut
            ? new TimeoutException()
            : new IOException(Invariant($"VXI-11 error {error} ({meaning}) while {doing}"));
    }

    /// <summary>Returns the error code, which is every procedure's first result.</summary>
    private async ValueTask<uint> CallAsync(
        uint procedure,
        uint[] words,
        ReadOnlyMemory<byte>? data,
        CancellationToken ct
    )
    {
        _isInCall = true;
        await _core.CallAsync(procedure, words, data, ct);
        _isInCall = false;
        return await _core.ReadWordAsync(ct);
    }
}

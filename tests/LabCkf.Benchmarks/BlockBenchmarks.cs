using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using BenchmarkDotNet.Attributes;
using LabCkf.Scpi;
using LabCkf.Testing;
using static System.FormattableString;

namespace LabCkf.Benchmarks;

/// <summary>
/// A 100 MB block over loopback: a bare socket that reads into a ready buffer, each transport, and pyvisa-py.
/// </summary>
[MemoryDiagnoser]
public class BlockBenchmarks : IDisposable
{
    private const int DataBytes = 100_000_000;

    // To be fair to pyvisa-py: no search for a termination character, and the data left as bytes.
    private const string PyvisaClient = """
        import sys, pyvisa
        scope = pyvisa.ResourceManager("@py").open_resource(sys.argv[1], write_termination="\n", timeout=60000)
        for _ in sys.stdin:
            scope.write("DATA?")
            count = int(scope.read_bytes(11)[2:])
            print(len(scope.read_bytes(count + 1, chunk_size=1 << 16)) - 1, flush=True)
        """;

    private BlockServer _server;
    private NetworkStream _bare;
    private byte[] _buffer;
    private ScpiSession _socket,
        _vxi11,
        _hislip;
    private Process _python;

    private string SocketResource => Invariant($"TCPIP::127.0.0.1::{_server.SocketPort}::SOCKET");

    [GlobalSetup]
    public void Connect()
    {
        _server = new BlockServer(DataBytes);
        _buffer = new byte[_server.ReplyBytes];
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        socket.Connect(IPAddress.Loopback, _server.SocketPort);
        _bare = new NetworkStream(socket, ownsSocket: true);
        _socket = Open(SocketResource);
        _vxi11 = Open(Invariant($"TCPIP::127.0.0.1,{_server.Vxi11Port}::INSTR"));
        _hislip = Open(Invariant($"TCPIP::127.0.0.1::hislip0,{_server.HislipPort}::INSTR"));

        static ScpiSession Open(string resource) =>
            ScpiSession.OpenAsync(resource, new(), default).GetAwaiter().GetResult();
    }

    [GlobalCleanup]
    public void Dispose()
    {
        GC.SuppressFinalize(this);
        if (_server is null)
        {
            return;
        }

        _python?.StandardInput.Close();
        _python?.Dispose();
        _bare.Dispose();
        Task.WaitAll(new[] { _socket, _vxi11, _hislip }.Select(session => session.DisposeAsync().AsTask()));
        _server.Dispose();
        _server = null;
    }

    [Benchmark(Baseline = true)]
    public Task BareSocket() => ReadBareAsync(_buffer);

    [Benchmark]
    public Task BareSocketNewBuffer() => ReadBareAsync(GC.AllocateUninitializedArray<byte>(_server.ReplyBytes));

    [Benchmark]
    public Task<int> RawSocket() => ReadAsync(_socket);

    /// <summary>Includes the one buffer that a session allocates and then reuses.</summary>
    [Benchmark]
    public async Task<int> RawSocketFirstBlock()
    {
        await using ScpiSession session = await ScpiSession.OpenAsync(SocketResource, new(), default);
        return await ReadAsync(session);
    }

    [Benchmark]
    public Task<int> Vxi11() => ReadAsync(_vxi11);

    [Benchmark]
    public Task<int> Hislip() => ReadAsync(_hislip);

    [Benchmark]
    public void PyvisaPySocket()
    {
        _python ??= Process.Start(
            new ProcessStartInfo(Peers.Python, ["-c", PyvisaClient, SocketResource])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
            }
        );
        _python.StandardInput.WriteLine();
        if (_python.StandardOutput.ReadLine() != Invariant($"{DataBytes}"))
        {
            throw new InvalidOperationException("pyvisa-py did not read the block. Is it installed?");
        }
    }

    /// <summary>Asynchronous, which measured faster than a blocking read.</summary>
    private async Task ReadBareAsync(byte[] buffer)
    {
        _bare.Write("DATA?\n"u8);
        await _bare.ReadExactlyAsync(buffer);
    }

    private static Task<int> ReadAsync(ScpiSession session) =>
        session.OnceAsync(async turn => (await turn.QueryBlockAsync("DATA?")).Length, default);
}

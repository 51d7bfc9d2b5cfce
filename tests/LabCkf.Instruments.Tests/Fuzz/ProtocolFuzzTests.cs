using System.Buffers.Binary;
using System.Net.Sockets;
using static System.FormattableString;

namespace LabCkf.Instruments.Tests;

/// <summary>
/// A server that sends a whole conversation's replies, damaged, and then closes. The client must end with a link fault
/// at worst.
/// </summary>
public sealed class ProtocolFuzzTests
{
    private const uint FirstMessageId = 0xFFFF_FF00;
    private static readonly byte[] Line = Wire.Bytes("+1.5E+00\n"),
        Block = [.. Wire.Block(Wire.Noise(40)), (byte)'\n'];

    [Fact]
    public Task Raw_socket() =>
        FuzzAsync(port => Invariant($"TCPIP::127.0.0.1::{port}::SOCKET"), [], [.. Line, .. Block]);

    [Fact]
    public Task Vxi11() =>
        FuzzAsync(
            port => Invariant($"TCPIP::127.0.0.1,{port}::inst0::INSTR"),
            // The abort port stays whole and zero, or the client would call a port that is not this test's.
            Rpc(1, [0, 7, 0, 1024]),
            [
                .. Rpc(2, [0]),
                .. Rpc(3, [0, 3]),
                .. Rpc(4, [0, 4], Line),
                .. Rpc(5, [0, 3]),
                .. Rpc(6, [0, 4], Block),
                .. Rpc(7, [0]),
            ]
        );

    [Fact]
    public Task HiSLIP() =>
        FuzzAsync(
            port => Invariant($"TCPIP::127.0.0.1::hislip0,{port}::INSTR"),
            [],
            [
                .. Hislip(1, 0x0100_0001, []),
                .. Hislip(9, 0, []),
                .. Hislip(7, FirstMessageId, Line),
                .. Hislip(6, FirstMessageId + 2, Block[..20]),
                .. Hislip(7, FirstMessageId + 2, Block[20..]),
            ],
            [.. Hislip(18, 0, []), .. Hislip(16, 0, Words(0, 1 << 20)), .. Hislip(23, 0, [])]
        );

    private static async Task FuzzAsync(Func<int, string> resource, byte[] opening, params byte[][] replies)
    {
        Assert.Equal(("+1.5E+00", 40), await ConverseAsync(resource, opening, replies));
        await Corruption.EachAsync(150, async random =>
        {
            int damaged = random.Next(3) % replies.Length;
            try
            {
                await ConverseAsync(
                    resource,
                    opening,
                    [.. replies.Select((whole, index) => index == damaged ? Corruption.OfBytes(whole, random) : whole)]
                );
            }
            catch (InstrumentException error)
            {
                Assert.False(
                    error.InnerException is OperationCanceledException,
                    $"It waited for a server that had closed: {error.Message}"
                );
            }
        });
    }

    /// <param name="replies">For each connection in turn.</param>
    private static async Task<(string Line, int BlockBytes)> ConverseAsync(
        Func<int, string> resource,
        byte[] opening,
        byte[][] replies
    )
    {
        int connections = 0;
        using var server = new LoopbackServer(stream =>
        {
            stream.Write([.. opening, .. replies[Interlocked.Increment(ref connections) - 1]]);
            stream.Socket.Shutdown(SocketShutdown.Send);
            stream.CopyTo(Stream.Null);
        });
        var address = VisaResource.Parse(resource(server.Port));
        await using var connection = new Connection(
            "fuzzed",
            token => Transport.ConnectAsync(address, Wire.Patient, token),
            Wire.Patient
        );
        await connection.ReopenAsync(default);
        await connection.WriteAsync("A?", default);
        string line = await connection.ReadLineAsync(Wire.Patient.Timeout, null, default);
        await connection.WriteAsync("B?", default);
        return (line, (await connection.ReadBlockAsync(null, default)).Length);
    }

    private static byte[] Words(params uint[] words) =>
        [.. words.SelectMany(word => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(word)))];

    private static byte[] Rpc(uint call, uint[] results, byte[] data = null)
    {
        byte[] body =
        [
            .. Words([call, 1, 0, 0, 0, 0, .. results]),
            .. data is null ? [] : (byte[])[.. Words((uint)data.Length), .. data, .. new byte[-data.Length & 3]],
        ];
        return [.. Words(0x8000_0000 | (uint)body.Length), .. body];
    }

    private static byte[] Hislip(byte type, uint parameter, byte[] payload) =>
        [(byte)'H', (byte)'S', type, 0, .. Words(parameter, 0, (uint)payload.Length), .. payload];
}

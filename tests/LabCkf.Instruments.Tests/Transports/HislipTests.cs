using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net.Sockets;
using static System.FormattableString;

namespace LabCkf.Instruments.Tests;

public sealed class HislipTests
{
    [Fact(Timeout = Wire.HangMs)]
    public async Task Pitfall09_an_opening_that_gets_no_answer_ends()
    {
        using var server = new LoopbackServer(stream => stream.CopyTo(Stream.Null));
        var error = await Assert.ThrowsAsync<LinkFaultException>(() =>
            ScpiSession.OpenAsync(Resource(server.Port), Wire.Hasty with { Retries = 0 }, default)
        );
        Assert.Contains("cannot connect: no answer within 0.5 s", error.Message);
    }

    [Fact]
    public async Task A_fatal_error_is_quoted()
    {
        using var server = new LoopbackServer(stream =>
        {
            Send(stream, 2, 4, 0, "too many clients"u8);
            stream.CopyTo(Stream.Null);
        });
        var error = await Assert.ThrowsAsync<LinkFaultException>(() =>
            ScpiSession.OpenAsync(Resource(server.Port), Wire.Patient, default)
        );
        Assert.Contains("FatalError 4 (too many clients)", error.Message);
    }

    [Fact]
    public async Task Messages_are_numbered_split_and_flagged_as_the_standard_says()
    {
        using var device = new Device(isOverlapped: false);
        await using ScpiSession session = await ScpiSession.OpenAsync(Resource(device.Port), Wire.Patient, default);
        string query = new('x', 60);

        await session.OnceAsync(turn => turn.WriteAsync("SILENT"), default);
        Assert.Equal(query, await session.AskAsync(query));

        Assert.Equal(
            [(7, 0, 0xFFFF_FF00, 6), (7, 1, 0xFFFF_FF02, 7), (6, 0, 0xFFFF_FF04, 48), (7, 0, 0xFFFF_FF06, 13)],
            device.Data
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Replies_are_found_in_either_mode_and_after_the_numbers_wrap(bool isOverlapped)
    {
        using var device = new Device(isOverlapped);
        await using ScpiSession session = await ScpiSession.OpenAsync(Resource(device.Port), Wire.Patient, default);
        string query = new('x', 48 * 130);
        Assert.Equal(query, await session.AskAsync(query));
        Assert.Equal("B?", await session.AskAsync("B?"));
    }

    [Fact]
    public async Task After_a_fault_the_device_is_cleared_and_the_numbers_restart()
    {
        using var device = new Device(isOverlapped: false);
        await using ScpiSession session = await ScpiSession.OpenAsync(Resource(device.Port), Wire.Patient, default);

        await Assert.ThrowsAsync<LinkFaultException>(() =>
            session.OnceAsync(turn => turn.QueryNumberAsync("WORDS?"), default)
        );
        Assert.Equal("B?", await session.AskAsync("B?"));

        Assert.Equal([19, 8, 19, 8], device.Types.Where(type => type is 19 or 8));
        Assert.Equal((7, 1, 0xFFFF_FF02, 3), device.Data.Last());
    }

    [Theory]
    [InlineData("SPLICE?")]
    [InlineData("INTERRUPT?")]
    public async Task The_start_of_an_earlier_reply_is_never_joined_to_this_one(string query)
    {
        using var device = new Device(isOverlapped: false);
        await using ScpiSession session = await ScpiSession.OpenAsync(Resource(device.Port), Wire.Patient, default);
        Assert.Contains(
            "interrupted",
            (await Assert.ThrowsAsync<LinkFaultException>(() => session.AskAsync(query))).Message
        );
        Assert.Equal("B?", await session.AskAsync("B?"));
    }

    [Fact]
    public async Task A_vendor_s_own_message_is_declined_and_passed_over()
    {
        using var device = new Device(isOverlapped: false);
        await using ScpiSession session = await ScpiSession.OpenAsync(Resource(device.Port), Wire.Patient, default);
        Assert.Equal(("VENDOR?", "B?"), (await session.AskAsync("VENDOR?"), await session.AskAsync("B?")));
        Assert.Contains((3, 3, 0u, 0), device.Data);
    }

    private static string Resource(int port) => Invariant($"TCPIP::127.0.0.1::hislip0,{port}::INSTR");

    private static void Send(
        NetworkStream stream,
        byte type,
        byte control,
        uint parameter,
        ReadOnlySpan<byte> payload = default
    )
    {
        byte[] header = [(byte)'H', (byte)'S', type, control, .. new byte[12]];
        BinaryPrimitives.WriteUInt32BigEndian(header.AsSpan(4), parameter);
        BinaryPrimitives.WriteInt64BigEndian(header.AsSpan(8), payload.Length);
        stream.Write([.. header, .. payload]);
    }

    /// <summary>
    /// Takes messages of 64 bytes, and echoes in pieces with everything that a client must pass over.
    /// </summary>
    private sealed class Device : IDisposable
    {
        private readonly LoopbackServer _server;
        private readonly byte _mode;

        public Device(bool isOverlapped) => (_mode, _server) = (isOverlapped ? (byte)1 : (byte)0, new(Serve));

        public int Port => _server.Port;

        public ConcurrentQueue<(int Type, int Control, uint Id, int Bytes)> Data { get; } = new();

        public ConcurrentQueue<int> Types { get; } = new();

        public void Dispose() => _server.Dispose();

        private void Serve(NetworkStream stream)
        {
            List<byte> message = [];
            for (byte[] header = new byte[16]; ; )
            {
                stream.ReadExactly(header);
                byte[] payload = new byte[BinaryPrimitives.ReadInt64BigEndian(header.AsSpan(8))];
                stream.ReadExactly(payload);
                uint parameter = BinaryPrimitives.ReadUInt32BigEndian(header.AsSpan(4));
                Types.Enqueue(header[2]);
                switch (header[2])
                {
                    case 0:
                        Send(stream, 1, _mode, 0x0100_0009);
                        break;
                    case 17:
                        Send(stream, parameter == 9 ? (byte)18 : (byte)2, 0, 0);
                        break;
                    case 15:
                        Send(stream, 16, 0, 0, [0, 0, 0, 0, 0, 0, 0, 64]);
                        break;
                    case 19:
                        Send(stream, 20, 0, 0);
                        Send(stream, 23, _mode, 0);
                        break;
                    case 8:
                        Send(stream, 7, 0, 0, "stale"u8);
                        Send(stream, 9, _mode, 0);
                        break;
                    default:
                        Data.Enqueue((header[2], header[3], parameter, payload.Length));
                        message.AddRange(payload);
                        if (header[2] == 7)
                        {
                            Reply(stream, parameter, [.. message]);
                            message.Clear();
                        }

                        break;
                }
            }
        }

        private void Reply(NetworkStream stream, uint id, byte[] message)
        {
            if (message.AsSpan().StartsWith("SILENT"u8))
            {
                return;
            }

            if (message.AsSpan().StartsWith("SPLICE?"u8))
            {
                Send(stream, 6, 0, 0xFFFF_FFFF, "1"u8);
            }
            else if (message.AsSpan().StartsWith("INTERRUPT?"u8))
            {
                Send(stream, 6, 0, 0xFFFF_FFFF, "1"u8);
                Send(stream, 13, 0, id);
                Send(stream, 7, 0, id, "5\n"u8);
                return;
            }
            else if (message.AsSpan().StartsWith("VENDOR?"u8))
            {
                Send(stream, 200, 0, 0, "private"u8);
            }

            if (_mode == 0)
            {
                Send(stream, 7, 0, id - 2, "stale\n"u8);
            }

            byte[] reply = message.AsSpan().StartsWith("*IDN?"u8) ? Wire.Bytes(Wire.Identity) : message;
            Send(stream, 6, 0, 0xFFFF_FFFF, reply.AsSpan(0, 1));
            Send(stream, 6, 0, _mode == 0 ? id : 12, reply.AsSpan(1));
            Send(stream, 7, 0, _mode == 0 ? id : 14);
        }
    }
}

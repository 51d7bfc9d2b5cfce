using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Text;
using static System.FormattableString;

namespace LabCkf.Instruments.Tests;

public sealed class Vxi11Tests
{
    [Fact]
    public async Task Pitfall05_a_reply_with_an_old_id_is_skipped()
    {
        using var device = new Device { RepeatsOldReplies = true };
        await using ScpiSession session = await device.OpenAsync();
        Assert.Equal("A?", await session.AskAsync("A?"));
    }

    [Fact]
    public async Task Pitfall05_the_instrument_is_told_to_give_up_before_we_do()
    {
        using var device = new Device();
        await using ScpiSession session = await device.OpenAsync();
        Assert.All(device.Calls.Where(call => call.Procedure == 12), read =>
            Assert.InRange(read.Words[2], 30_000u, 59_000u)
        );
        Assert.Contains(device.Calls, call => call.Procedure == 12);
    }

    [Theory]
    [InlineData(1023)]
    [InlineData(1024)]
    [InlineData(1025)]
    [InlineData(2048)]
    public async Task Pitfall06_only_the_last_piece_of_a_write_is_marked_as_the_end(int messageBytes)
    {
        using var device = new Device { MaxReceiveBytes = 1024 };
        await using ScpiSession session = await device.OpenAsync();
        string query = new('x', messageBytes - 1);
        Assert.Equal(query, await session.AskAsync(query));
        Assert.All(device.Calls.Where(call => call.Procedure == 11), write =>
            Assert.InRange(write.Words[4], 1u, 1024u)
        );
    }

    [Fact]
    public async Task Pitfall07_the_end_counts_when_the_reply_exactly_fills_the_request()
    {
        using var device = new Device();
        await using ScpiSession session = await device.OpenAsync();
        string query = new('x', (int)device.Calls.Last().Words[1] - 1);
        Assert.Equal(query, await session.AskAsync(query));
        Assert.Equal(2, device.Calls.Count(call => call.Procedure == 12));
    }

    [Fact]
    public async Task Pitfall08_and_10_a_boundless_receive_size_is_capped_and_a_long_block_comes_back_whole()
    {
        using var device = new Device { MaxReceiveBytes = uint.MaxValue };
        await using ScpiSession session = await device.OpenAsync();
        byte[] data = Wire.Noise(3_000_001);
        await session.OnceAsync(turn => turn.WriteBlockAsync("DATA ", data), default);
        Wire.AssertSame(data, await session.AskBlockAsync("AGAIN?"));
        Assert.Equal(1u << 20, device.Calls.Where(call => call.Procedure == 12).Max(read => read.Words[1]));
    }

    [Fact]
    public async Task Bytes_that_the_instrument_did_not_take_are_sent_again()
    {
        using var device = new Device { MostTaken = 3 };
        await using ScpiSession session = await device.OpenAsync();
        Assert.Equal("A LONG QUERY?", await session.AskAsync("A LONG QUERY?"));
    }

    [Fact]
    public async Task The_portmapper_is_asked_when_no_port_is_given()
    {
        using var device = new Device();
        await using ScpiSession session = await ScpiSession.OpenAsync(
            "TCPIP::127.0.0.1::INSTR",
            Wire.Patient with
            {
                PortmapperPort = device.Port,
            },
            default
        );
        Assert.Equal([0x0607AF, 1, 6, 0], device.Calls.First().Words);
        Assert.Equal(Wire.Identity, session.Identity);
    }

    [Fact]
    public async Task A_cancelled_read_is_aborted_and_the_new_link_is_cleared()
    {
        CancellationTokenSource cancel = null;
        using var device = new Device { OnHang = () => cancel.Cancel() };
        await using ScpiSession session = await device.OpenAsync();
        bool IsAborted() => device.Calls.Any(call => call is { Procedure: 1, Words: [7] });

        // The abort is given up after a second, which a stalled machine can miss, so it gets more than one chance.
        for (int chance = 0; chance < 20 && !IsAborted(); chance++)
        {
            using (cancel = new CancellationTokenSource())
            {
                await Assert.ThrowsAnyAsync<OperationCanceledException>(() => session.AskAsync("HANG?", cancel.Token));
                Assert.Equal("A?", await session.AskAsync("A?"));
            }
        }

        Assert.InRange(device.Calls.Count(call => call is { Procedure: 15, Words: [7, 0, 0, 54_000] }), 2, 21);
        Assert.True(IsAborted());
    }

    [Fact]
    public async Task The_first_opening_clears_the_device_and_survives_a_refusal()
    {
        using var device = new Device { ClearError = 17 };
        await using ScpiSession session = await device.OpenAsync();
        Assert.Equal([10u, 15u, 11u, 12u], device.Calls.Select(call => call.Procedure));
    }

    [Fact]
    public async Task A_busy_instrument_has_the_operation_timeout_to_take_the_question()
    {
        using var device = new Device();
        await using ScpiSession session = await ScpiSession.OpenAsync(
            device.Resource,
            Wire.Patient with
            {
                OperationTimeout = TimeSpan.FromSeconds(1000),
            },
            default
        );
        await session.OnceAsync(turn => turn.WaitForCompletionAsync(), default);
        Assert.Equal(900_000u, device.Calls.Last(call => call.Procedure == 11).Words[1]);
    }

    [Fact]
    public async Task A_refused_link_is_explained()
    {
        using var device = new Device { LinkError = 3 };
        Assert.Contains(
            "error 3 (no such device) while opening 'inst0'",
            (await Assert.ThrowsAsync<LinkFaultException>(device.OpenAsync)).Message
        );
    }

    /// <summary>
    /// Portmapper, core and abort channel on one port. It echoes each message, and cuts every RPC reply into two
    /// fragments.
    /// </summary>
    private sealed class Device : IDisposable
    {
        private readonly LoopbackServer _server;
        private readonly List<byte> _input = [];
        private byte[] _lastMessage = [];
        private ReadOnlyMemory<byte> _output;

        public Device() => _server = new(Serve);

        public uint MaxReceiveBytes { get; init; } = 65_536;

        public uint MostTaken { get; init; } = uint.MaxValue;

        public uint LinkError { get; init; }

        public uint ClearError { get; init; }

        public bool RepeatsOldReplies { get; init; }

        public Action OnHang { get; init; }

        public ConcurrentQueue<(uint Procedure, uint[] Words)> Calls { get; } = new();

        public int Port => _server.Port;

        public string Resource => Invariant($"TCPIP::127.0.0.1,{Port}::INSTR");

        public Task<ScpiSession> OpenAsync() => ScpiSession.OpenAsync(Resource, Wire.Patient, default);

        public void Dispose() => _server.Dispose();

        private static byte[] Xdr(params uint[] words) =>
            [.. words.SelectMany(word => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(word)))];

        private void Serve(NetworkStream stream)
        {
            byte[] previous = [];
            while (true)
            {
                byte[] call = new byte[4];
                stream.ReadExactly(call);
                stream.ReadExactly(call = new byte[BinaryPrimitives.ReadUInt32BigEndian(call) & 0x7FFF_FFFF]);
                uint[] words =
                [
                    .. Enumerable
                        .Range(0, Math.Min(16, call.Length / 4))
                        .Select(n => BinaryPrimitives.ReadUInt32BigEndian(call.AsSpan(4 * n))),
                ];
                Calls.Enqueue((words[5], words[10..]));
                if (Answer(words[5], words[10..], call) is { } results)
                {
                    byte[] body = [.. Xdr(words[0], 1, 0, 0, 0, 0), .. results];
                    byte[] record =
                    [
                        .. Xdr(6),
                        .. body[..6],
                        .. Xdr(0x8000_0000 | (uint)(body.Length - 6)),
                        .. body[6..],
                    ];
                    stream.Write([.. RepeatsOldReplies ? previous : [], .. record]);
                    previous = record;
                }
            }
        }

        private byte[] Answer(uint procedure, uint[] words, byte[] call) =>
            procedure switch
            {
                3 => Xdr((uint)Port),
                10 => Xdr(LinkError, 7, (uint)Port, MaxReceiveBytes),
                11 => Write(
                    call.AsSpan(60, (int)Math.Min(words[4], MostTaken)),
                    isEnd: (words[3] & 8) != 0 && words[4] <= MostTaken
                ),
                12 => words[1] > int.MaxValue ? Xdr(5, 0, 0) : Read((int)words[1]),
                15 => Xdr(ClearError),
                _ => Xdr(0),
            };

        private byte[] Write(ReadOnlySpan<byte> data, bool isEnd)
        {
            _input.AddRange(data);
            if (isEnd)
            {
                byte[] message = [.. _input];
                _output = Encoding.Latin1.GetString(message) switch
                {
                    "*IDN?\n" => Wire.Bytes(Wire.Identity),
                    "*OPC?\n" => Wire.Bytes("1"),
                    "AGAIN?\n" => _lastMessage,
                    _ => message,
                };
                _lastMessage = message;
                _input.Clear();
            }

            return Xdr(0, (uint)data.Length);
        }

        private byte[] Read(int requested)
        {
            if (_output.Span.StartsWith("HANG?"u8))
            {
                OnHang();
                return null;
            }

            ReadOnlySpan<byte> data = _output.Span[..Math.Min(requested, _output.Length)];
            _output = _output[data.Length..];
            uint reason = (_output.IsEmpty ? 4u : 0) | (data.Length == requested ? 1u : 0);
            return data.IsEmpty
                ? Xdr(15, 0, 0)
                : [.. Xdr(0, reason, (uint)data.Length), .. data, .. new byte[-data.Length & 3]];
        }
    }
}

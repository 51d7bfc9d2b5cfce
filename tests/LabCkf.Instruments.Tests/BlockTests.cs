using CsCheck;

namespace LabCkf.Instruments.Tests;

public sealed class BlockTests
{
    [Fact]
    public async Task Pitfall01_a_line_feed_in_the_data_does_not_end_the_block()
    {
        byte[] data = Wire.Bytes("\n\r\n#10\n;\n");
        Assert.Equal(data, await ReadAsync([.. Wire.Block(data), (byte)'\n']));
    }

    [Theory]
    [InlineData("")]
    [InlineData("\n")]
    [InlineData("\r\n")]
    public async Task Pitfall02_whatever_follows_a_block_neither_hangs_nor_reaches_the_next_query(string tail) =>
        Assert.Equal("abc"u8.ToArray(), await ReadAsync(Wire.Bytes("#13abc" + tail)));

    [Fact]
    public async Task Pitfall03_an_indefinite_block_is_not_empty() =>
        Assert.Equal("a\nb\n"u8.ToArray(), await ReadAsync(Wire.Bytes("#0a\nb\n\n"), indefiniteBytes: 4));

    [Theory]
    [InlineData("C1:WF ALL,#9000000003abc\n")]
    [InlineData("#(3)abc\n")]
    [InlineData("#3003abc\n")]
    public async Task Every_form_of_header_is_read(string reply) =>
        Assert.Equal("abc"u8.ToArray(), await ReadAsync(Wire.Bytes(reply)));

    [Theory]
    [InlineData("#2-1x\n", "malformed")]
    [InlineData("#x\n", "malformed")]
    [InlineData("#(99999999999999999999)\n", "malformed")]
    [InlineData("#0abc\n", "states no length")]
    [InlineData("-113,\"Undefined header\"\n", "Undefined header")]
    public async Task A_reply_that_is_no_block_is_a_link_fault(string reply, string message) =>
        Assert.Contains(
            message,
            (await Assert.ThrowsAsync<LinkFaultException>(() => ReadAsync(Wire.Bytes(reply)))).Message
        );

    [Theory]
    [InlineData("#15abc", "ended after 4 of 5")]
    [InlineData("#12abc", "longer than")]
    public async Task A_block_that_disagrees_with_its_end_mark_is_a_link_fault(string reply, string message)
    {
        await using ScpiSession session = await new Transcript(
            $"> *IDN?\n< {Wire.Identity}\n> DATA?\n< {reply}"
        ).OpenSessionAsync(Wire.Patient);
        Assert.Contains(
            message,
            (await Assert.ThrowsAsync<LinkFaultException>(() => session.AskBlockAsync("DATA?"))).Message
        );
    }

    [Fact]
    public async Task A_block_over_the_limit_is_refused_before_anything_is_allocated()
    {
        // A transcript never yields, so the whole exchange is counted on this thread.
        await using ScpiSession session = await new Transcript(
            $"> *IDN?\n< {Wire.Identity}\n> DATA?\n< #9999999999"
        ).OpenSessionAsync();
        long before = GC.GetAllocatedBytesForCurrentThread();
        Task<byte[]> reading = session.AskBlockAsync("DATA?");
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.True(reading.IsCompleted);
        Assert.Contains(
            "999999999 bytes, over the limit of 536870912",
            (await Assert.ThrowsAsync<ValueRefusedException>(() => reading)).Message
        );
        Assert.InRange(allocated, 0, 1 << 20);
    }

    [Fact]
    public async Task An_endless_line_is_refused()
    {
        using var server = LoopbackServer.Answering(_ => new byte[MessageReader.MaxLineBytes + 1]);
        await using ScpiSession session = await ScpiSession.OpenAsync(server.SocketResource, Wire.Patient, default);
        Assert.Contains(
            "longer than the limit",
            (await Assert.ThrowsAsync<LinkFaultException>(() => session.AskAsync("X?"))).Message
        );
    }

    [Theory]
    [InlineData(16_383)]
    [InlineData((1 << 20) + 1)]
    [InlineData(5_000_003)]
    public async Task Pitfall10_a_long_block_arrives_byte_for_byte(int length)
    {
        byte[] data = Wire.Noise(length);
        Wire.AssertSame(data, await ReadAsync([.. Wire.Block(data), (byte)'\n']));
    }

    [Fact]
    public Task A_block_and_the_next_line_survive_any_cutting_into_pieces() =>
        Gen.Select(
                Gen.Byte[8, 14].Array[0, 60],
                Gen.Int[1, 20],
                Gen.Bool,
                Gen.Int[0, 2].Select(length => "\r\n"[^length..])
            )
            .SampleAsync(
                async (data, piece, marksEnd, tail) =>
                {
                    var reader = new MessageReader(
                        new Pieces(
                            [
                                [.. Wire.Block(data), .. Wire.Bytes(tail)],
                                Wire.Bytes("next\r\n"),
                            ],
                            piece,
                            marksEnd
                        )
                    );
                    using var deadline = new Deadline(Wire.Patient.Timeout, default);
                    byte[] block = new byte[(await reader.ReadBlockHeaderAsync(deadline)).Value];
                    await reader.ReadBlockAsync(block, deadline);
                    Assert.Equal(data, block);
                    Assert.Equal("next", await reader.ReadLineAsync(deadline));
                },
                seed: "0000000000a1",
                iter: 500,
                threads: 1
            );

    /// <summary>Reads the block twice over a raw socket, and checks that the link is still in step.</summary>
    private static async Task<byte[]> ReadAsync(byte[] reply, int? indefiniteBytes = null)
    {
        using var server = LoopbackServer.Answering(line => line == "DATA?" ? reply : Wire.Bytes("42\n"));
        await using ScpiSession session = await ScpiSession.OpenAsync(server.SocketResource, Wire.Patient, default);
        await session.AskBlockAsync("DATA?", indefiniteBytes);
        byte[] block = await session.AskBlockAsync("DATA?", indefiniteBytes);
        Assert.Equal("42", await session.AskAsync("NEXT?"));
        Assert.Equal(1, server.Connections);
        return block;
    }

    private sealed class Pieces(byte[][] messages, int pieceBytes, bool marksEnd) : ITransport
    {
        private int _message,
            _offset;

        public bool MarksEnd => marksEnd;

        public ValueTask<ReadResult> ReadAsync(
            Memory<byte> buffer,
            bool isBinary,
            TimeSpan timeout,
            CancellationToken ct
        )
        {
            byte[] message = messages[_message];
            int count = Math.Min(Math.Min(pieceBytes, buffer.Length), message.Length - _offset);
            message.AsSpan(_offset, count).CopyTo(buffer.Span);
            bool isEnd = (_offset += count) == message.Length;
            (_message, _offset) = isEnd ? (_message + 1, 0) : (_message, _offset);
            return ValueTask.FromResult(new ReadResult(count, isEnd && marksEnd));
        }

        public ValueTask WriteAsync(ReadOnlyMemory<byte> data, bool isLast, TimeSpan timeout, CancellationToken ct) =>
            throw new NotSupportedException();

        public ValueTask ClearAsync(TimeSpan timeout, CancellationToken ct) => throw new NotSupportedException();

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }
}

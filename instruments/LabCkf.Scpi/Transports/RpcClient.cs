using System.Buffers;
using System.Buffers.Binary;
using System.Net.Sockets;
using static System.FormattableString;

namespace LabCkf.Scpi;

/// <summary>
/// ONC RPC over TCP. Results are read as a stream, so that bulk data lands straight in the caller's buffer.
/// </summary>
internal sealed class RpcClient(NetworkStream stream, uint program, uint version) : IDisposable
{
    private const uint LastFragment = 0x8000_0000;
    private const uint Call = 0,
        Reply = 1,
        RpcVersion = 2;

    private readonly BufferedStream _input = new(stream, 4096);
    private readonly ArrayBufferWriter<byte> _output = new();
    private readonly byte[] _word = new byte[4],
        _mark = new byte[4],
        _skipped = new byte[4096];
    private uint _xid;
    private int _leftInFragment;
    private bool _isLastFragment = true;

    public string PeerAddress { get; } = Transport.PeerAddress(stream);

    /// <summary>
    /// Makes a call whose arguments are words and then, if given, opaque data. Returns at the start of the results.
    /// </summary>
    public async ValueTask CallAsync(uint procedure, uint[] words, ReadOnlyMemory<byte>? opaque, CancellationToken ct)
    {
        await SkipRecordAsync(ct);
        Encode(procedure, words, opaque);
        await stream.WriteAsync(_output.WrittenMemory, ct);

        // A reply to an earlier call may still be on its way.
        do
        {
            await SkipRecordAsync(ct);
            _isLastFragment = false;
        } while (await ReadWordAsync(ct) != _xid);

        if (await ReadWordAsync(ct) != Reply || await ReadWordAsync(ct) != 0)
        {
            throw new IOException("the RPC call was denied");
        }

        await ReadWordAsync(ct);
        await ReadOpaqueAsync(_skipped, ct); // The verifier.
        if (await ReadWordAsync(ct) is not 0 and uint status)
        {
            throw new IOException(
                Invariant($"the server does not offer this RPC call (status {status}), so the port may not be VXI-11")
            );
        }
    }

    public async ValueTask<uint> ReadWordAsync(CancellationToken ct)
    {
        await ReadAsync(_word, ct);
        return BinaryPrimitives.ReadUInt32BigEndian(_word);
    }

    /// <summary>Reads counted bytes and their padding, and returns the count.</summary>
    public async ValueTask<int> ReadOpaqueAsync(Memory<byte> buffer, CancellationToken ct)
    {
        uint length = await ReadWordAsync(ct);
        if (length > buffer.Length)
        {
            throw new IOException(
                Invariant($"the RPC reply holds {length} bytes where at most {buffer.Length} were asked for")
            );
        }

        await ReadAsync(buffer[..(int)length], ct);
        await ReadAsync(_word.AsMemory(0, Padding((int)length)), ct);
        return (int)length;
    }

    /// <inheritdoc cref="IAbortable.Abort"/>
    public void Abort() => stream.Socket.Close(timeout: 0);

    public void Dispose() => _input.Dispose();

    private static int Padding(int length) => -length & 3;

    private void Encode(uint procedure, uint[] words, ReadOnlyMemory<byte>? opaque)
    {
        ReadOnlySpan<uint> header = [++_xid, Call, RpcVersion, program, version, procedure, 0, 0, 0, 0];
        int opaqueBytes = opaque is { Length: int length } ? 4 + length + Padding(length) : 0;
        _output.ResetWrittenCount();
        Put([LastFragment | (uint)(4 * (header.Length + words.Length) + opaqueBytes)]);
        Put(header);
        Put(words);
        if (opaque is { } data)
        {
            Put([(uint)data.Length]);
            _output.Write(data.Span);
            _output.Write("\0\0\0"u8[..Padding(data.Length)]);
        }
    }

    private void Put(ReadOnlySpan<uint> words)
    {
        foreach (uint word in words)
        {
            BinaryPrimitives.WriteUInt32BigEndian(_output.GetSpan(4), word);
            _output.Advance(4);
        }
    }

    private async ValueTask ReadAsync(Memory<byte> buffer, CancellationToken ct)
    {
        while (!buffer.IsEmpty)
        {
            if (_leftInFragment == 0)
            {
                await NextFragmentAsync(ct);
            }

            int count = Math.Min(buffer.Length, _leftInFragment);
            await _input.ReadExactlyAsync(buffer[..count], ct);
            _leftInFragment -= count;
            buffer = buffer[count..];
        }
    }

    private async ValueTask NextFragmentAsync(CancellationToken ct)
    {
        if (_isLastFragment)
        {
            throw new IOException("the RPC reply is cut short");
        }

        await _input.ReadExactlyAsync(_mark, ct);
        uint mark = BinaryPrimitives.ReadUInt32BigEndian(_mark);
        (_isLastFragment, _leftInFragment) = (mark >= LastFragment, (int)(mark & ~LastFragment));
    }

    private async ValueTask SkipRecordAsync(CancellationToken ct)
    {
        while (_leftInFragment > 0 || !_isLastFragment)
        {
            await (
                _leftInFragment > 0
                    ? ReadAsync(_skipped.AsMemory(0, Math.Min(_skipped.Length, _leftInFragment)), ct)
                    : NextFragmentAsync(ct)
            );
        }
    }
}

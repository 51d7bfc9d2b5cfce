using System.Buffers;
using System.Buffers.Binary;
using System.Net.Sockets;
using System.Text;
using static System.FormattableString;

namespace LabCkf.Scpi;

internal enum HislipType : byte
{
    Initialize = 0,
    InitializeResponse = 1,
    FatalError = 2,
    Error = 3,
    Data = 6,
    DataEnd = 7,
    DeviceClearComplete = 8,
    DeviceClearAcknowledge = 9,
    Interrupted = 13,
    AsyncMaximumMessageSize = 15,
    AsyncMaximumMessageSizeResponse = 16,
    AsyncInitialize = 17,
    AsyncInitializeResponse = 18,
    AsyncDeviceClear = 19,
    AsyncDeviceClearAcknowledge = 23,
    FirstReserved = 26,
    FirstVendorDefined = 128,
}

internal readonly record struct HislipHeader(HislipType Type, byte Control, uint Parameter);

/// <summary>The framing on one of HiSLIP's two connections.</summary>
internal sealed class HislipChannel(NetworkStream stream) : IDisposable
{
    public const int HeaderBytes = 16;

    private const byte UnknownType = 1,
        UnknownVendorMessage = 3;

    private readonly BufferedStream _input = new(stream, 4096);
    private readonly ArrayBufferWriter<byte> _output = new();
    private readonly byte[] _scratch = new byte[4096];

    public string PeerAddress { get; } = Transport.PeerAddress(stream);

    /// <summary>What is unread of the last message received.</summary>
    public ulong PayloadLeft { get; private set; }

    public ValueTask SendAsync(
        HislipType type,
        byte control,
        uint parameter,
        ReadOnlyMemory<byte> payload,
        CancellationToken ct
    )
    {
        _output.ResetWrittenCount();
        Span<byte> header = _output.GetSpan(HeaderBytes);
        (header[0], header[1], header[2], header[3]) = ((byte)'H', (byte)'S', (byte)type, control);
        BinaryPrimitives.WriteUInt32BigEndian(header[4..], parameter);
        BinaryPrimitives.WriteUInt64BigEndian(header[8..], (ulong)payload.Length);
        _output.Advance(HeaderBytes);
        _output.Write(payload.Span);
        return stream.WriteAsync(_output.WrittenMemory, ct);
    }

    /// <summary>Drops the rest of the last message and reads the next header. An error message is thrown.</summary>
    public async ValueTask<HislipHeader> ReceiveAsync(CancellationToken ct)
    {
        while (PayloadLeft > 0)
        {
            await ReadPayloadAsync(_scratch, ct);
        }

        await _input.ReadExactlyAsync(_scratch.AsMemory(0, HeaderBytes), ct);
        if (!_scratch.AsSpan().StartsWith("HS"u8))
        {
            throw new IOException("the reply is not HiSLIP");
        }

        var header = new HislipHeader(
            (HislipType)_scratch[2],
            _scratch[3],
            BinaryPrimitives.ReadUInt32BigEndian(_scratch.AsSpan(4))
        );
        PayloadLeft = BinaryPrimitives.ReadUInt64BigEndian(_scratch.AsSpan(8));
        if (header.Type is HislipType.Error or HislipType.FatalError)
        {
            int length = await ReadPayloadAsync(_scratch, ct);
            throw new IOException(
                Invariant($"HiSLIP {header.Type} {header.Control} ")
                    + Invariant($"({WireText.Excerpt(Encoding.Latin1.GetString(_scratch, 0, length))})")
            );
        }

        if (header.Type >= HislipType.FirstReserved)
        {
            await SendAsync(
                HislipType.Error,
                header.Type >= HislipType.FirstVendorDefined ? UnknownVendorMessage : UnknownType,
                0,
                default,
                ct
            );
        }

        return header;
    }

    /// <summary>Passes over service requests and stale data.</summary>
    public async ValueTask<HislipHeader> AwaitAsync(HislipType type, CancellationToken ct)
    {
        while (true)
        {
            if (await ReceiveAsync(ct) is var header && header.Type == type)
            {
                return header;
            }
        }
    }

    public async ValueTask<int> ReadPayloadAsync(Memory<byte> buffer, CancellationToken ct)
    {
        int count = (int)Math.Min((ulong)buffer.Length, PayloadLeft);
        await _input.ReadExactlyAsync(buffer[..count], ct);
        PayloadLeft -= (ulong)count;
        return count;
    }

    /// <inheritdoc cref="IAbortable.Abort"/>
    public void Abort() => stream.Socket.Close(timeout: 0);

    public void Dispose() => _input.Dispose();
}

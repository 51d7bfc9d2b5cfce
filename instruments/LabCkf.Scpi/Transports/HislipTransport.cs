using System.Buffers.Binary;
using System.Text;

namespace LabCkf.Scpi;

/// <summary>HiSLIP 1.0, in synchronized or overlapped mode as the instrument chooses.</summary>
internal sealed class HislipTransport(HislipChannel main, HislipChannel control) : ITransport, IAbortable
{
    private const uint FirstMessageId = 0xFFFF_FF00,
        UnknownMessageId = 0xFFFF_FFFF;
    private const uint VersionAndVendor = 0x0100_0000 | ('Z' << 8) | 'Z';

    /// <summary>Payloads are streamed, so a large message costs no memory.</summary>
    private const ulong LargestMessageBytes = 1 << 26;

    private uint _nextMessageId = FirstMessageId;
    private int _maxPayloadBytes;
    private bool _isOverlapped,
        _replyWasDelivered,
        _isInLastMessage,
        _isInReply;

    public bool MarksEnd => true;

    public static async Task<ITransport> ConnectAsync(VisaResource resource, CancellationToken ct)
    {
        var main = new HislipChannel(await Transport.ConnectTcpAsync(resource.Host, resource.Port!.Value, ct));
        HislipChannel? control = null;
        try
        {
            await main.SendAsync(
                HislipType.Initialize,
                0,
                VersionAndVendor,
                Encoding.ASCII.GetBytes(resource.Device),
                ct
            );
            HislipHeader welcome = await main.AwaitAsync(HislipType.InitializeResponse, ct);
            control = new HislipChannel(await Transport.ConnectTcpAsync(main.PeerAddress, resource.Port.Value, ct));
            await control.SendAsync(HislipType.AsyncInitialize, 0, welcome.Parameter & 0xFFFF, default, ct);
            await control.AwaitAsync(HislipType.AsyncInitializeResponse, ct);
            return new HislipTransport(main, control)
            {
                _isOverlapped = (welcome.Control & 1) != 0,
                _maxPayloadBytes = await AgreeOnSizeAsync(control, ct),
            };
        }
        catch
        {
            main.Dispose();
            control?.Dispose();
            throw;
        }
    }

    public async ValueTask WriteAsync(ReadOnlyMemory<byte> data, bool isLast, TimeSpan timeout, CancellationToken ct)
    {
        while (!data.IsEmpty)
        {
            int count = Math.Min(data.Length, _maxPayloadBytes);
            HislipType type = isLast && count == data.Length ? HislipType.DataEnd : HislipType.Data;
            await main.SendAsync(type, _replyWasDelivered ? (byte)1 : (byte)0, _nextMessageId, data[..count], ct);
            _nextMessageId += 2;
            _replyWasDelivered = false;
            data = data[count..];
        }
    }

    public async ValueTask<ReadResult> ReadAsync(
        Memory<byte> buffer,
        bool isBinary,
        TimeSpan timeout,
        CancellationToken ct
    )
    {
        if (main.PayloadLeft == 0)
        {
            _isInLastMessage = (await NextPieceOfReplyAsync(ct)).Type == HislipType.DataEnd;
            _isInReply = !_isInLastMessage;
        }

        int count = await main.ReadPayloadAsync(buffer, ct);
        _replyWasDelivered = _isInLastMessage && main.PayloadLeft == 0;
        return new(count, IsEnd: _replyWasDelivered);
    }

    public async ValueTask ClearAsync(TimeSpan timeout, CancellationToken ct)
    {
        await control.SendAsync(HislipType.AsyncDeviceClear, 0, 0, default, ct);
        HislipHeader preferred = await control.AwaitAsync(HislipType.AsyncDeviceClearAcknowledge, ct);
        await main.SendAsync(HislipType.DeviceClearComplete, (byte)(preferred.Control & 1), 0, default, ct);
        HislipHeader agreed = await main.AwaitAsync(HislipType.DeviceClearAcknowledge, ct);
        (_isOverlapped, _nextMessageId, _replyWasDelivered) = ((agreed.Control & 1) != 0, FirstMessageId, false);
    }

    public void Abort() => main.Abort();

    public ValueTask DisposeAsync()
    {
        main.Dispose();
        control.Dispose();
        return ValueTask.CompletedTask;
    }

    private static async Task<int> AgreeOnSizeAsync(HislipChannel control, CancellationToken ct)
    {
        byte[] size = new byte[8];
        BinaryPrimitives.WriteUInt64BigEndian(size, LargestMessageBytes);
        await control.SendAsync(HislipType.AsyncMaximumMessageSize, 0, 0, size, ct);
        await control.AwaitAsync(HislipType.AsyncMaximumMessageSizeResponse, ct);
        ulong limit =
            await control.ReadPayloadAsync(size, ct) == size.Length ? BinaryPrimitives.ReadUInt64BigEndian(size) : 0;

        // Servers differ on whether the limit counts the header, so assume that it does.
        return limit > HislipChannel.HeaderBytes
            ? (int)Math.Min(limit, LargestMessageBytes) - HislipChannel.HeaderBytes
            : throw new IOException("the instrument names no usable HiSLIP message size");
    }

    private async ValueTask<HislipHeader> NextPieceOfReplyAsync(CancellationToken ct)
    {
        while (true)
        {
            HislipHeader header = await main.ReceiveAsync(ct);
            bool isData = header.Type is HislipType.Data or HislipType.DataEnd;
            if (
                isData
                && (_isOverlapped || header.Parameter == _nextMessageId - 2 || header.Parameter == UnknownMessageId)
            )
            {
                return header;
            }

            // The standard has the client discard the pieces so far, and those have already been handed on.
            if (header.Type == HislipType.Interrupted || (isData && _isInReply))
            {
                throw new IOException("the reply to an earlier query was interrupted");
            }
        }
    }
}

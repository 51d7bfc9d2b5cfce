using System.Buffers.Binary;
using System.Net.Sockets;

namespace LabCkf.VirtualBench;

internal enum HislipKind : byte
{
    Initialize,
    InitializeResponse,
    FatalError,
    Error,
    AsyncLock,
    AsyncLockResponse,
    Data,
    DataEnd,
    DeviceClearComplete,
    DeviceClearAcknowledge,
    AsyncRemoteLocalControl,
    AsyncRemoteLocalResponse,
    Trigger,
    Interrupted,
    AsyncInterrupted,
    AsyncMaximumMessageSize,
    AsyncMaximumMessageSizeResponse,
    AsyncInitialize,
    AsyncInitializeResponse,
    AsyncDeviceClear,
    AsyncServiceRequest,
    AsyncStatusQuery,
    AsyncStatusResponse,
    AsyncDeviceClearAcknowledge,
    AsyncLockInfo,
    AsyncLockInfoResponse,
    FirstVendorDefined = 128,
}

/// <summary>One of the two connections of a HiSLIP session, as messages.</summary>
internal sealed class HislipWire(Socket socket)
{
    public const int HeaderBytes = 16;
    private byte[] _payload = new byte[256];

    public Socket Socket => socket;

    /// <summary>The session's other connection, which is told of a fatal error too.</summary>
    public HislipWire? Partner { get; set; }

    /// <summary>The id of the next message, if it has already arrived and is data or a trigger.</summary>
    public uint? PeekMessageId()
    {
        Span<byte> header = stackalloc byte[HeaderBytes];
        return
            socket.Available >= HeaderBytes
            && socket.Receive(header, SocketFlags.Peek) == HeaderBytes
            && (HislipKind)header[2] is HislipKind.Data or HislipKind.DataEnd or HislipKind.Trigger
            ? BinaryPrimitives.ReadUInt32BigEndian(header[4..])
            : null;
    }

    /// <summary>The payload is valid until the next call.</summary>
    public (HislipKind Kind, byte Control, uint Parameter, ReadOnlyMemory<byte> Payload) Receive()
    {
        Span<byte> header = stackalloc byte[HeaderBytes];
        socket.ReceiveExactly(header);
        ulong length = BinaryPrimitives.ReadUInt64BigEndian(header[8..]);
        if (!header.StartsWith("HS"u8) || length > MessageFramer.MaxMessageBytes)
        {
            throw Fatal(1, "Poorly formed message header");
        }

        _payload = (int)length > _payload.Length ? new byte[length] : _payload;
        socket.ReceiveExactly(_payload.AsSpan(0, (int)length));
        return (
            (HislipKind)header[2],
            header[3],
            BinaryPrimitives.ReadUInt32BigEndian(header[4..]),
            _payload.AsMemory(0, (int)length)
        );
    }

    public void Send(HislipKind kind, int control = 0, uint parameter = 0, params ReadOnlyMemory<byte>[] payload)
    {
        byte[] header = new byte[HeaderBytes];
        (header[0], header[1], header[2], header[3]) = ((byte)'H', (byte)'S', (byte)kind, (byte)control);
        BinaryPrimitives.WriteUInt32BigEndian(header.AsSpan(4), parameter);
        BinaryPrimitives.WriteInt64BigEndian(header.AsSpan(8), payload.Sum(part => part.Length));
        socket.SendParts([header, .. payload]);
    }

    /// <summary>Tells the client, and returns the exception that ends the session.</summary>
    public InvalidDataException Fatal(int code, string text)
    {
        byte[] payload = System.Text.Encoding.ASCII.GetBytes(text);
        Send(HislipKind.FatalError, code, 0, payload);
        Partner?.Send(HislipKind.FatalError, code, 0, payload);
        return new InvalidDataException(text);
    }
}

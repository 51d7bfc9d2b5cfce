using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Ivi.Visa;

namespace NationalInstruments.Visa;

/// <summary>VISA's rules for ending a read, and its defaults, over a socket.</summary>
internal abstract class StandInSession : IMessageBasedSession, IMessageBasedRawIO
{
    private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
    private readonly BufferedStream _input;

    protected StandInSession(int port)
    {
        _socket.NoDelay = true;
        _socket.Connect(IPAddress.Loopback, port);
        _input = new BufferedStream(new NetworkStream(_socket, ownsSocket: true));
    }

    public int TimeoutMilliseconds { get; set; } = 2000;

    public bool SendEndEnabled { get; set; } = true;

    public byte TerminationCharacter { get; set; } = (byte)'\n';

    public bool TerminationCharacterEnabled { get; set; }

    public IMessageBasedRawIO RawIO => this;

    public abstract void Clear();

    public virtual void Write(byte[] buffer)
    {
        try
        {
            _socket.Send(buffer);
        }
        catch (SocketException)
        {
            throw Lost();
        }
    }

    public void Read(byte[] buffer, long index, long count, out long actualCount, out ReadStatus readStatus)
    {
        _socket.ReceiveTimeout = TimeoutMilliseconds;
        for (actualCount = 0, readStatus = ReadStatus.Unknown; readStatus == ReadStatus.Unknown; )
        {
            (byte next, bool isEnd) = Next();
            buffer[index + actualCount++] = next;
            readStatus =
                isEnd ? ReadStatus.EndReceived
                : TerminationCharacterEnabled && next == TerminationCharacter
                    ? ReadStatus.TerminationCharacterEncountered
                : actualCount == count ? ReadStatus.MaximumCountReached
                : ReadStatus.Unknown;
        }
    }

    public void Dispose() => _input.Dispose();

    protected virtual (byte Value, bool IsEnd) Next() => (Receive(), false);

    protected byte Receive()
    {
        try
        {
            return _input.ReadByte() is >= 0 and int next ? (byte)next : throw Lost();
        }
        catch (IOException error)
        {
            bool isLate = error.InnerException is SocketException { SocketErrorCode: SocketError.TimedOut };
            throw isLate ? new IOTimeoutException(-1, []) : Lost();
        }
    }

    private static NativeVisaException Lost() => new(NativeErrorCode.ConnectionLost, "The connection has been lost.");
}

internal sealed class TcpipSocket(int port) : StandInSession(port), ITcpipSocketSession
{
    /// <summary>VISA can be set to send this in place of a clear.</summary>
    public override void Clear() => Write("*CLS\n"u8.ToArray());
}

internal sealed class SerialSession(int port) : StandInSession(port), ISerialSession
{
    public int BaudRate { get; set; } = 9600;

    public short DataBits { get; set; } = 8;

    public SerialParity Parity { get; set; }

    public SerialStopBitsMode StopBits { get; set; }

    public SerialTerminationMethod ReadTermination { get; set; } = SerialTerminationMethod.TerminationCharacter;

    /// <summary>A break arrives as a wrong character, and so does all that is sent at the wrong speed.</summary>
    public override void Clear() => base.Write("?"u8.ToArray());

    public override void Write(byte[] buffer) => base.Write(BaudRate == 1200 ? buffer : "?"u8.ToArray());
}

/// <summary>Nothing is carried out before END, and END comes with the last byte of a reply.</summary>
internal sealed class UsbSession(int port) : StandInSession(port)
{
    private readonly List<byte> _command = [];
    private readonly Queue<byte> _reply = [];

    public override void Clear() => throw new NativeVisaException(unchecked((int)0xBFFF0067), "Not supported.");

    public override void Write(byte[] buffer)
    {
        _command.AddRange(buffer);
        if (SendEndEnabled)
        {
            // An END inside a block cuts it short.
            base.Write(_command[^1] == '\n' ? [.. _command] : [.. _command, (byte)'\n']);
            _command.Clear();
        }
    }

    protected override (byte Value, bool IsEnd) Next()
    {
        if (_reply.Count == 0)
        {
            ReceiveReply();
        }

        return (_reply.Dequeue(), _reply.Count == 0);
    }

    private void ReceiveReply()
    {
        string first = Take(1);
        if (first == "#")
        {
            Take(Number(Take(Number(Take(1)))));
        }

        while (first != "\n" && Take(1) != "\n") { }

        static int Number(string digits) => int.Parse(digits, CultureInfo.InvariantCulture);
    }

    private string Take(int count)
    {
        byte[] bytes = new byte[count];
        for (int index = 0; index < count; index++)
        {
            _reply.Enqueue(bytes[index] = Receive());
        }

        return Encoding.Latin1.GetString(bytes);
    }
}

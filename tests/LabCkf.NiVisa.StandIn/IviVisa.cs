// The members of IviFoundation.Visa 8.0 that the transport uses, with the signatures of its XML documentation.
namespace Ivi.Visa;

[Flags]
public enum AccessModes
{
    None = 0,
    ExclusiveLock = 1,
    LoadConfig = 2,
}

public enum ReadStatus
{
    Unknown,
    EndReceived,
    TerminationCharacterEncountered,
    MaximumCountReached,
}

public enum SerialParity
{
    None,
    Odd,
    Even,
    Mark,
    Space,
}

public enum SerialStopBitsMode
{
    One,
    OneAndOneHalf,
    Two,
}

public enum SerialTerminationMethod
{
    None,
    HighestBit,
    TerminationCharacter,
    Break,
}

public interface IVisaSession : IDisposable
{
    int TimeoutMilliseconds { get; set; }
}

public interface IMessageBasedRawIO
{
    void Read(byte[] buffer, long index, long count, out long actualCount, out ReadStatus readStatus);

    void Write(byte[] buffer);
}

public interface IMessageBasedSession : IVisaSession
{
    bool SendEndEnabled { get; set; }

    byte TerminationCharacter { get; set; }

    bool TerminationCharacterEnabled { get; set; }

    IMessageBasedRawIO RawIO { get; }

    void Clear();
}

public interface ITcpipSocketSession : IMessageBasedSession;

public interface ISerialSession : IMessageBasedSession
{
    int BaudRate { get; set; }

    short DataBits { get; set; }

    SerialParity Parity { get; set; }

    SerialStopBitsMode StopBits { get; set; }

    SerialTerminationMethod ReadTermination { get; set; }
}

public static class NativeErrorCode
{
    public const int ResourceNotFound = unchecked((int)0xBFFF0011);
    public const int InvalidResourceName = unchecked((int)0xBFFF0012);
    public const int Timeout = unchecked((int)0xBFFF0015);
    public const int LibraryNotFound = unchecked((int)0xBFFF009E);
    public const int ConnectionLost = unchecked((int)0xBFFF00A6);
}

public class VisaException(string message) : Exception(message);

public class NativeVisaException(int errorCode, string message) : VisaException(message)
{
    public int ErrorCode => errorCode;
}

public class IOTimeoutException(long actualCount, byte[] actualData) : VisaException("The I/O timed out.")
{
    public long ActualCount => actualCount;

    public byte[] ActualData => actualData;
}

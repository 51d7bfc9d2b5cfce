using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace LabCkf.VirtualBench.Tests;

/// <summary>A bare TCP client, on which the protocol tests spell out their bytes.</summary>
internal sealed class Wire : IDisposable
{
    private readonly TcpClient _client = new(AddressFamily.InterNetwork) { ReceiveTimeout = 60_000, NoDelay = true };

    public Wire(int port) => _client.Connect(IPAddress.Loopback, port);

    public static byte[] Words(params uint[] words) =>
        [.. words.SelectMany(word => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(word)))];

    public static byte[] Hislip(byte type, byte control, uint parameter, string payload = "") =>
        [
            (byte)'H',
            (byte)'S',
            type,
            control,
            .. Words(parameter, 0, (uint)payload.Length),
            .. Encoding.Latin1.GetBytes(payload),
        ];

    public void Write(string text) => Write(Encoding.Latin1.GetBytes(text));

    public void Write(byte[] bytes) => _client.GetStream().Write(bytes);

    public byte[] Read(int count)
    {
        byte[] bytes = new byte[count];
        _client.GetStream().ReadExactly(bytes);
        return bytes;
    }

    public uint ReadWord() => BinaryPrimitives.ReadUInt32BigEndian(Read(4));

    public string ReadLine()
    {
        var line = new StringBuilder();
        for (byte next; (next = Read(1)[0]) != '\n'; )
        {
            line.Append((char)next);
        }

        return line.ToString();
    }

    /// <summary>
    /// Calls a version 1 procedure, in two fragments, and returns the reply from its accept status on.
    /// </summary>
    public (uint[] Words, byte[] Bytes) Call(
        uint program,
        uint procedure,
        uint[] arguments,
        string opaque = null,
        uint version = 1
    )
    {
        byte[] tail = opaque is null
            ? []
            : [.. Words((uint)opaque.Length), .. Encoding.Latin1.GetBytes(opaque), .. new byte[-opaque.Length & 3]];
        byte[] body = [.. Words([2, program, version, procedure, 0, 0, 0, 0, .. arguments]), .. tail];
        Write([.. Words(8, 77, 0, 0x8000_0000 | (uint)body.Length), .. body]);
        List<byte> record = [];
        for (uint mark = 0; mark < 0x8000_0000; )
        {
            mark = ReadWord();
            record.AddRange(Read((int)(mark & 0x7FFF_FFFF)));
        }

        Assert.Equal(Words(77, 1, 0, 0, 0), record[..20]);
        return (
            [.. record[20..].Chunk(4).Select(word => BinaryPrimitives.ReadUInt32BigEndian(word))],
            [.. record[20..]]
        );
    }

    public void SendHislip(byte type, byte control, uint parameter, string payload = "") =>
        Write(Hislip(type, control, parameter, payload));

    public (int Type, int Control, uint Parameter, string Payload) ReadHislip()
    {
        byte[] start = Read(4);
        Assert.Equal("HS"u8, start.AsSpan(0, 2));
        (uint parameter, _, uint length) = (ReadWord(), ReadWord(), ReadWord());
        return (start[2], start[3], parameter, Encoding.Latin1.GetString(Read((int)length)));
    }

    public void Dispose() => _client.Dispose();
}

using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Text;
using static System.FormattableString;

namespace LabCkf.Benchmarks;

/// <summary>
/// Serves one ready-made block on loopback with the least work that each protocol allows, so that the client is what is
/// timed.
/// </summary>
internal sealed class BlockServer : IDisposable
{
    private static readonly byte[] Identity = "Acme,Blocks,1,1.0\n"u8.ToArray();

    private readonly List<TcpListener> _listeners = [];
    private readonly byte[] _block;

    public BlockServer(int dataBytes)
    {
        _block = new byte[dataBytes + 12];
        new Random(1).NextBytes(_block);
        Encoding.ASCII.GetBytes(Invariant($"#9{dataBytes:D9}"), _block);
        _block[^1] = (byte)'\n';
        (SocketPort, Vxi11Port, HislipPort) = (Listen(ServeSocket), Listen(ServeVxi11), Listen(ServeHislip));
    }

    public int ReplyBytes => _block.Length;

    public int SocketPort { get; }

    public int Vxi11Port { get; }

    public int HislipPort { get; }

    public void Dispose() => _listeners.ForEach(listener => listener.Dispose());

    private static void Run(Action work) =>
        new Thread(() =>
        {
            try
            {
                work();
            }
            catch (Exception error) when (error is IOException or SocketException or InvalidOperationException)
            {
                // The client or the benchmark has gone.
            }
        })
        {
            IsBackground = true,
        }.Start();

    private static byte[] Read(NetworkStream stream, uint count)
    {
        byte[] bytes = new byte[count];
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static uint Word(byte[] bytes, int index) => BinaryPrimitives.ReadUInt32BigEndian(bytes.AsSpan(4 * index));

    private static byte[] Words(params uint[] words) =>
        [.. words.SelectMany(word => BitConverter.GetBytes(IPAddress.HostToNetworkOrder((int)word)))];

    private int Listen(Action<NetworkStream> serve)
    {
        var listener = new TcpListener(IPAddress.Loopback, 0);
        _listeners.Add(listener);
        listener.Start();
        Run(() =>
        {
            while (true)
            {
                Socket socket = listener.AcceptSocket();
                socket.NoDelay = true;
                Run(() => serve(new NetworkStream(socket, ownsSocket: true)));
            }
        });
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private byte[] ReplyTo(int firstByte) => firstByte == '*' ? Identity : _block;

    private void ServeSocket(NetworkStream stream)
    {
        using var reader = new StreamReader(stream);
        while (reader.ReadLine() is [char first, ..])
        {
            stream.Write(ReplyTo(first));
        }
    }

    private void ServeVxi11(NetworkStream stream)
    {
        ArraySegment<byte> unread = ArraySegment<byte>.Empty;
        while (true)
        {
            byte[] call = Read(stream, Word(Read(stream, 4), 0) & 0x7FFF_FFFF);
            uint procedure = Word(call, 5);
            unread = procedure == 11 ? ReplyTo(call[60]) : unread;
            ArraySegment<byte> data = unread[..(procedure == 12 ? Math.Min(unread.Count, (int)Word(call, 11)) : 0)];
            unread = unread[data.Count..];
            uint[] results = procedure switch
            {
                10 => [0, 1, 0, 1 << 20],
                11 => [0, Word(call, 14)],
                12 => [0, unread.Count == 0 ? 4u : 1u, (uint)data.Count],
                _ => [0],
            };
            byte[] padding = new byte[-data.Count & 3];
            uint mark = 0x8000_0000 | (uint)(24 + 4 * results.Length + data.Count + padding.Length);
            stream.Socket.Send([Words([mark, Word(call, 0), 1, 0, 0, 0, 0, .. results]), data, padding]);
        }
    }

    private void ServeHislip(NetworkStream stream)
    {
        while (true)
        {
            byte[] header = Read(stream, 16),
                payload = Read(stream, Word(header, 3));
            byte[] reply =
                header[2] == 7 ? ReplyTo(payload[0])
                : header[2] == 15 ? payload
                : [];

            // An answer's type is the next one up, except for DataEnd (7) and AsyncDeviceClear (19).
            uint type = header[2] switch
            {
                7 => 7u,
                19 => 23u,
                byte asked => asked + 1u,
            };
            int sent = 0;
            do
            {
                int count = Math.Min(reply.Length - sent, 1 << 20);
                uint pieceType = sent + count < reply.Length ? 6 : type;
                stream.Socket.Send([
                    Words(0x4853_0000 | (pieceType << 8), Word(header, 1), 0, (uint)count),
                    new(reply, sent, count),
                ]);
                sent += count;
            } while (sent < reply.Length);
        }
    }
}

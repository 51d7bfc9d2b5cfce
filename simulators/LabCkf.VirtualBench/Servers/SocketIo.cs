using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace LabCkf.VirtualBench;

internal static class SocketIo
{
    public static void ReceiveExactly(this Socket socket, Span<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            int count = socket.Receive(buffer);
            buffer = count > 0 ? buffer[count..] : throw new EndOfStreamException();
        }
    }

    /// <summary>One gathered write, so that a short reply travels in one segment.</summary>
    public static void SendParts(this Socket socket, IEnumerable<ReadOnlyMemory<byte>> parts)
    {
        List<ArraySegment<byte>> segments =
        [
            .. parts
                .Where(part => !part.IsEmpty)
                .Select(part => MemoryMarshal.TryGetArray(part, out ArraySegment<byte> array) ? array : part.ToArray()),
        ];
        if (segments.Count > 0)
        {
            socket.Send(segments);
        }
    }
}

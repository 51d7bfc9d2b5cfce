using System.Net.Sockets;
using System.Text;

namespace LabCkf.VirtualBench;

/// <summary>A Yokogawa's greeting. It hangs up on a client that starts with anything else.</summary>
internal static class SocketLogin
{
    private const int LongestLine = 256;

    public static bool Admits(Socket client)
    {
        if (!ReadLine(client).Equals("open \"anonymous\"", StringComparison.OrdinalIgnoreCase))
        {
            return false;
        }

        client.Send("AUTHENTICATE CRAM-MD5.\r\n"u8);
        ReadLine(client);
        client.Send("ready\r\n"u8);
        return true;
    }

    private static string ReadLine(Socket client)
    {
        var line = new StringBuilder();
        byte[] next = new byte[1];
        while (line.Length < LongestLine && client.Receive(next) > 0 && next[0] != '\n')
        {
            line.Append((char)next[0]);
        }

        return line.ToString().Trim();
    }
}

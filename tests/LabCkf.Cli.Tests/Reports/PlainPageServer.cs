using System.Net;
using System.Net.Sockets;

namespace LabCkf.Cli.Tests;

/// <summary>An empty page on a loopback port of its own, with none of the monitor's protective headers.</summary>
internal sealed class PlainPageServer : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    public PlainPageServer()
    {
        _listener.Start();
        _ = Task.Run(AcceptAsync);
    }

    public string Address => $"http://{_listener.LocalEndpoint}/";

    public void Dispose() => _listener.Dispose();

    private static async Task ServeAsync(TcpClient client)
    {
        using (client)
        {
            using var reader = new StreamReader(client.GetStream());
            while (await reader.ReadLineAsync() is { Length: > 0 }) { }

            await client.GetStream().WriteAsync("HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n<body>"u8.ToArray());
        }
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = ServeAsync(await _listener.AcceptTcpClientAsync());
        }
    }
}

using System.Net;
using System.Net.Sockets;

namespace LabCkf.Bench.Tests;

/// <summary>Stands before a virtual instrument's socket, and hangs up on a second client, as many do.</summary>
internal sealed class OneClientAtATime : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    public OneClientAtATime(int instrumentPort)
    {
        _listener.Start();
        _ = Task.Run(() => ServeAsync(instrumentPort));
    }

    public string Resource => $"TCPIP::127.0.0.1::{((IPEndPoint)_listener.LocalEndpoint).Port}::SOCKET";

    public void Dispose() => _listener.Dispose();

    private static async Task RelayAsync(TcpClient client, int instrumentPort)
    {
        using (client)
        using (var instrument = new TcpClient { NoDelay = true })
        {
            client.NoDelay = true;
            await instrument.ConnectAsync(IPAddress.Loopback, instrumentPort);
            (Stream near, Stream far) = (client.GetStream(), instrument.GetStream());
            await Task.WhenAny(near.CopyToAsync(far), far.CopyToAsync(near));
        }
    }

    private async Task ServeAsync(int instrumentPort)
    {
        for (Task relay = Task.CompletedTask; ; )
        {
            TcpClient client = await _listener.AcceptTcpClientAsync();
            if (relay.IsCompleted)
            {
                relay = RelayAsync(client, instrumentPort);
            }
            else
            {
                client.Dispose();
            }
        }
    }
}

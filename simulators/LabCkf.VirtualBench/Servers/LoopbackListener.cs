using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace LabCkf.VirtualBench;

internal interface IInstrumentServer : IDisposable
{
    string Resource { get; }

    int Port { get; }

    void DropConnections();
}

/// <summary>
/// Accepts connections on 127.0.0.1 only. Each gets a thread, so a busy thread pool cannot delay a reply.
/// </summary>
internal sealed class LoopbackListener : IDisposable
{
    private readonly Socket _listener = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
    private readonly ConcurrentDictionary<Socket, bool> _clients = new();
    private volatile bool _isClosed;

    /// <summary>Falls back to any free port if <paramref name="preferredPort"/> cannot be had.</summary>
    public LoopbackListener(Action<Socket> serve, int preferredPort = 0)
    {
        try
        {
            _listener.Bind(new IPEndPoint(IPAddress.Loopback, preferredPort));
        }
        catch (SocketException) when (preferredPort != 0)
        {
            _listener.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        }

        _listener.Listen();
        Port = ((IPEndPoint)_listener.LocalEndPoint!).Port;
        RunThread(() => Accept(serve));
    }

    public int Port { get; }

    public static void Close(Socket client) => UntilDisconnected(() => client.Shutdown(SocketShutdown.Both));

    public void DropConnections()
    {
        foreach (Socket client in _clients.Keys)
        {
            Close(client);
        }
    }

    public void Dispose()
    {
        _isClosed = true;
        _listener.Dispose();
        DropConnections();
    }

    private static void RunThread(Action work) =>
        new Thread(() => work()) { IsBackground = true, Name = "Virtual instrument" }.Start();

    private static void UntilDisconnected(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error)
            when (error is IOException or SocketException or ObjectDisposedException or InvalidDataException)
        {
            // The client left, broke the protocol, or was dropped on purpose. The instrument serves the next one.
        }
    }

    private void Accept(Action<Socket> serve)
    {
        while (!_isClosed)
        {
            UntilDisconnected(() =>
            {
                Socket client = _listener.Accept();
                _clients[client] = true;
                RunThread(() => Serve(client, serve));
            });
        }
    }

    private void Serve(Socket client, Action<Socket> serve)
    {
        using (client)
        {
            if (!_isClosed)
            {
                UntilDisconnected(() =>
                {
                    client.NoDelay = true;
                    serve(client);
                });
            }

            _clients.TryRemove(client, out _);
        }
    }
}

using System.Net;
using System.Net.Sockets;
using System.Text;
using static System.FormattableString;

namespace LabCkf.Instruments.Tests;

/// <summary>Runs a script on its own thread for each connection.</summary>
internal sealed class LoopbackServer : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private int _connections;

    public LoopbackServer(Action<NetworkStream> serve)
    {
        _listener.Start();
        Port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        Run(() =>
        {
            while (true)
            {
                Socket socket = _listener.AcceptSocket();
                socket.NoDelay = true;
                Interlocked.Increment(ref _connections);
                Run(() =>
                {
                    using var stream = new NetworkStream(socket, ownsSocket: true);
                    serve(stream);
                });
            }
        });
    }

    public int Port { get; }

    public int Connections => _connections;

    public string SocketResource => Invariant($"TCPIP::127.0.0.1::{Port}::SOCKET");

    /// <summary>A raw socket that names itself and answers other lines as told. Null means silence.</summary>
    public static LoopbackServer Answering(Func<string, byte[]> answer, string identity = Wire.Identity) =>
        new(stream =>
        {
            using var reader = new StreamReader(stream, Encoding.Latin1);
            while (reader.ReadLine() is { } line)
            {
                stream.Write(
                    line switch
                    {
                        "*IDN?" => Wire.Bytes(identity + "\n"),
                        "*STB?" => Wire.Bytes("0\n"),
                        _ => answer(line),
                    }
                );
            }
        });

    public void Dispose() => _listener.Dispose();

    private static void Run(Action work) =>
        new Thread(() =>
        {
            try
            {
                work();
            }
            catch (Exception error) when (error is IOException or SocketException or InvalidOperationException)
            {
                // The client or the test has gone.
            }
        })
        {
            IsBackground = true,
        }.Start();
}

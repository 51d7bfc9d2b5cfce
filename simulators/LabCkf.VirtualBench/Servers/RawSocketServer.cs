using System.Net.Sockets;

namespace LabCkf.VirtualBench;

/// <summary>Plain TCP: no end-of-message signal and no device clear.</summary>
internal sealed class RawSocketServer : IInstrumentServer
{
    private readonly VirtualInstrument _instrument;
    private readonly LoopbackListener _listener;
    private DeviceReply? _undelivered;

    public RawSocketServer(VirtualInstrument instrument)
    {
        _instrument = instrument;
        _listener = new LoopbackListener(Serve);
    }

    public string Resource => $"TCPIP0::127.0.0.1::{Port}::SOCKET";

    public int Port => _listener.Port;

    public void DropConnections()
    {
        _undelivered = null;
        _listener.DropConnections();
    }

    public void Dispose() => _listener.Dispose();

    private void Serve(Socket client)
    {
        if (_instrument.Device.Dialect.WantsLogin && !SocketLogin.Admits(client))
        {
            return;
        }

        if (Interlocked.Exchange(ref _undelivered, null) is { } leftOver)
        {
            client.SendParts(leftOver.Slice(0, leftOver.Length));
        }

        var conversation = new Conversation(_instrument);
        byte[] buffer = new byte[1 << 16];
        for (int count; (count = client.Receive(buffer)) > 0; )
        {
            foreach (DeviceReply reply in conversation.Receive(buffer.AsSpan(0, count), atEnd: false))
            {
                if (reply.Delay > TimeSpan.Zero && !Linger(client, reply))
                {
                    return;
                }

                client.SendParts(reply.Slice(0, reply.Length));
            }
        }
    }

    /// <summary>Waits out a late reply. False if it is no longer this client's.</summary>
    private bool Linger(Socket client, DeviceReply reply)
    {
        bool survives = _instrument.Device.Dialect.RepliesSurviveReconnect;
        _undelivered = survives ? reply : null;
        _instrument.Stopping.WaitHandle.WaitOne(reply.Delay);
        bool hasLeft = client.Poll(0, SelectMode.SelectRead) && client.Available == 0;
        return !hasLeft && (!survives || Interlocked.CompareExchange(ref _undelivered, null, reply) == reply);
    }
}

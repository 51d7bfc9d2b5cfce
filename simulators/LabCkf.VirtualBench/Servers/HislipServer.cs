using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Text;

namespace LabCkf.VirtualBench;

/// <summary>HiSLIP 1.0: pairs each client's synchronous and asynchronous connection into a session.</summary>
internal sealed class HislipServer : IInstrumentServer
{
    private const uint Version = 0x0100,
        VendorId = ('L' << 8) | 'C';
    private readonly VirtualInstrument _instrument;
    private readonly ConcurrentDictionary<uint, HislipSession> _sessions = new();
    private readonly ExclusiveLock _exclusive = new();
    private readonly LoopbackListener _listener;
    private int _sessionsOpened;

    public HislipServer(VirtualInstrument instrument)
    {
        _instrument = instrument;
        _listener = new LoopbackListener(Serve);
    }

    public string Resource => $"TCPIP0::127.0.0.1::hislip0,{Port}::INSTR";

    public int Port => _listener.Port;

    public void DropConnections() => _listener.DropConnections();

    public void Dispose() => _listener.Dispose();

    private void Serve(Socket client)
    {
        var wire = new HislipWire(client);
        (HislipKind kind, _, uint parameter, ReadOnlyMemory<byte> payload) = wire.Receive();
        if (kind == HislipKind.Initialize && (payload.IsEmpty || Ascii.EqualsIgnoreCase(payload.Span, "hislip0")))
        {
            uint id = (uint)Interlocked.Increment(ref _sessionsOpened) & 0xFFFF;
            using HislipSession session = _sessions[id] = new HislipSession(_instrument, wire, _exclusive);
            try
            {
                wire.Send(
                    HislipKind.InitializeResponse,
                    _instrument.Device.Quirks.HislipOverlapped ? 1 : 0,
                    (Math.Min(Version, parameter >> 16) << 16) | id
                );
                session.ServeSynchronous();
            }
            finally
            {
                _sessions.TryRemove(id, out _);
            }
        }
        else if (kind == HislipKind.AsyncInitialize && _sessions.TryRemove(parameter, out HislipSession? session))
        {
            using (session)
            {
                session.ServeAsynchronous(wire, VendorId);
            }
        }
        else
        {
            throw wire.Fatal(3, "Invalid initialization sequence");
        }
    }
}

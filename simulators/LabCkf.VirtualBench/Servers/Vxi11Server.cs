using System.Net.Sockets;

namespace LabCkf.VirtualBench;

/// <summary>
/// The VXI-11 core and abort channels, with a portmapper of their own. There is no interrupt channel.
/// </summary>
internal sealed class Vxi11Server : IInstrumentServer
{
    private const uint CoreProgram = 0x0607AF,
        AbortProgram = 0x0607B0,
        PortmapperProgram = 100_000,
        GetPort = 3,
        Tcp = 6;
    private readonly string _device;
    private readonly LoopbackListener _core;
    private readonly LoopbackListener _abort;
    private readonly LoopbackListener _portmapper;

    public Vxi11Server(VirtualInstrument instrument, int portmapperPort)
    {
        int fragmentBytes = instrument.Device.Quirks.RpcFragmentBytes;
        _device = instrument.Device.Dialect.Vxi11Device;
        Vxi11Queues? shared = instrument.Device.Dialect.SharesQueues ? new(instrument) : null;
        var exclusive = new ExclusiveLock();
        var aborts = new Vxi11Aborts();
        _abort = new LoopbackListener(client =>
            new RpcConnection(client, AbortProgram, 1, fragmentBytes).Serve(aborts.Run)
        );
        aborts.Port = _abort.Port;
        _core = new LoopbackListener(client =>
        {
            using var links = new Vxi11Links(instrument, exclusive, aborts, shared);
            new RpcConnection(client, CoreProgram, 1, fragmentBytes).Serve(links.Run);
        });
        _portmapper = new LoopbackListener(client => MapPorts(client, fragmentBytes), portmapperPort);
    }

    public string Resource =>
        PortmapperPort == 111 ? $"TCPIP0::127.0.0.1::{_device}::INSTR" : $"TCPIP0::127.0.0.1,{Port}::{_device}::INSTR";

    public int Port => _core.Port;

    public int PortmapperPort => _portmapper.Port;

    public void DropConnections() => _core.DropConnections();

    public void Dispose()
    {
        _portmapper.Dispose();
        _abort.Dispose();
        _core.Dispose();
    }

    private void MapPorts(Socket client, int fragmentBytes) =>
        new RpcConnection(client, PortmapperProgram, 2, fragmentBytes).Serve(
            (procedure, call) =>
                procedure == GetPort
                    ? new RpcResults([
                        (call.Word(), call.Word(), call.Word()) == (CoreProgram, 1, Tcp) ? (uint)Port : 0,
                    ])
                    : null
        );
}

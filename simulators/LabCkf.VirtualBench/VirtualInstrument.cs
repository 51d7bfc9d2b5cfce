namespace LabCkf.VirtualBench;

/// <summary>A simulated instrument, served on this PC's loopback address until it is disposed.</summary>
internal sealed class VirtualInstrument : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly IInstrumentServer _server;
    private int _disposed;

    private VirtualInstrument(VirtualModel model, VirtualProtocol protocol, VirtualQuirks quirks, int portmapperPort)
    {
        Model = model.Name;
        Stopping = _stop.Token;
        Device = model.Create(quirks);
        Device.PowerCycle();
        (Device as VirtualScope)?.Faults = Faults;
        Protocol =
            protocol == VirtualProtocol.Serial && !PseudoTerminalServer.IsSupported ? VirtualProtocol.Socket : protocol;
        _server = Protocol switch
        {
            VirtualProtocol.Vxi11 => new Vxi11Server(this, portmapperPort),
            VirtualProtocol.Hislip => new HislipServer(this),
            VirtualProtocol.Serial => new PseudoTerminalServer(this),
            _ => new RawSocketServer(this),
        };

        // No two running instruments share an address, so none share a serial number.
        Device.SerialNumber = Port != 0 ? $"VIRT{Port}" : $"VIRTS{string.Concat(Resource.Where(char.IsAsciiDigit))}";
    }

    public string Model { get; }

    public VirtualProtocol Protocol { get; }

    /// <summary>The VISA resource string that reaches it.</summary>
    public string Resource => _server.Resource;

    /// <summary>0 on a serial line.</summary>
    public int Port => _server.Port;

    /// <summary>0 unless the protocol is VXI-11.</summary>
    public int PortmapperPort => (_server as Vxi11Server)?.PortmapperPort ?? 0;

    public TimeSpan LateReplyDelay { get; set; } = TimeSpan.FromSeconds(3);

    /// <summary>The commands received, oldest first, one entry for each unit of a compound message.</summary>
    public IReadOnlyList<string> Commands => CommandLog.Snapshot();

    /// <summary>The errors raised, with their commands, whether or not a client has read them.</summary>
    public IReadOnlyList<string> Errors => Device.ErrorLog.Snapshot();

    public VirtualDevice Device { get; }

    public VirtualAwg Awg => (VirtualAwg)Device;

    public VirtualScope Scope => (VirtualScope)Device;

    public VirtualAttenuator Attenuator => Device.Part<VirtualAttenuator>();

    public VirtualPowerMeter PowerMeter => Device.Part<VirtualPowerMeter>();

    public VirtualLaser Laser => Device.Part<VirtualLaser>();

    public PendingFaults Faults { get; } = new();

    internal RecentItems<string> CommandLog { get; } = new();

    internal CancellationToken Stopping { get; }

    /// <param name="model">One of <see cref="VirtualModels"/>, in any case.</param>
    /// <param name="protocol">Null for the model's usual one.</param>
    /// <param name="quirks">Null for the defaults.</param>
    /// <param name="portmapperPort">
    /// 111 for clients that know no other; if it is taken, or 0, any free port serves.
    /// </param>
    public static VirtualInstrument Start(
        string model,
        VirtualProtocol? protocol = null,
        VirtualQuirks? quirks = null,
        int portmapperPort = 0
    )
    {
        VirtualModel found = VirtualModels.Find(model);
        quirks ??= new VirtualQuirks();
        IReadOnlyList<VirtualProtocol> offered = VirtualModels.Protocols(model, quirks);
        return offered.Contains(protocol ?? offered[0])
            ? new VirtualInstrument(found, protocol ?? offered[0], quirks, portmapperPort)
            : throw new BadInputException(
                $"The virtual {found.Name} does not answer on {protocol}. Use {string.Join(" or ", offered)}."
            );
    }

    /// <summary>For a model that has no driver, and so is not among <see cref="VirtualModels"/>.</summary>
    public static VirtualInstrument Start(VirtualModel model, VirtualQuirks? quirks = null) =>
        new(model, model.Protocols[0], quirks ?? new VirtualQuirks(), portmapperPort: 0);

    /// <summary>
    /// Arms a fault for its next occasion, or for the next command that contains <paramref name="onCommand"/>.
    /// </summary>
    /// <remarks>A power cycle with no command happens at once.</remarks>
    public void Inject(VirtualFault fault, string? onCommand = null)
    {
        if (fault == VirtualFault.PowerCycle && onCommand is null)
        {
            PowerCycle();
        }
        else
        {
            Faults.Add(fault, onCommand);
        }
    }

    public void Dispose()
    {
        if (Interlocked.Exchange(ref _disposed, 1) == 0)
        {
            _stop.Cancel();
            _server.Dispose();
            _stop.Dispose();
        }
    }

    internal void PowerCycle()
    {
        // The state goes first, so that a client which reconnects at once cannot find the old one.
        Device.PowerCycle();
        _server.DropConnections();
    }
}

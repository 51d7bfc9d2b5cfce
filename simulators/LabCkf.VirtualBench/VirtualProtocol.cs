namespace LabCkf.VirtualBench;

internal enum VirtualProtocol
{
    Socket,
    Vxi11,
    Hislip,

    /// <summary>A pseudo-terminal, or a raw socket on a system that has none.</summary>
    Serial,
}

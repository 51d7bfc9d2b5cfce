namespace LabCkf.VirtualBench;

/// <summary>A model that can be simulated. The first of its protocols is its usual one.</summary>
internal sealed record VirtualModel(
    string Name,
    VirtualProtocol[] Protocols,
    Func<VirtualQuirks, VirtualDevice> Create
);

internal static class VirtualModels
{
    private const string LeCroy = "WM830ZI";
    private static readonly VirtualProtocol[] HislipFirst =
    [
        VirtualProtocol.Hislip,
        VirtualProtocol.Socket,
        VirtualProtocol.Vxi11,
    ];
    private static readonly VirtualProtocol[] HislipOrSocket = [VirtualProtocol.Hislip, VirtualProtocol.Socket];
    private static readonly VirtualProtocol[] Vxi11First =
    [
        VirtualProtocol.Vxi11,
        VirtualProtocol.Socket,
        VirtualProtocol.Hislip,
    ];
    private static readonly VirtualProtocol[] SocketFirst =
    [
        VirtualProtocol.Socket,
        VirtualProtocol.Vxi11,
        VirtualProtocol.Hislip,
    ];

    private static readonly VirtualModel[] AwgModels =
    [
        new("M8195A", HislipFirst, quirks => new VirtualM819x("M8195A", quirks)),
        new("M8196A", HislipFirst, quirks => new VirtualM819x("M8196A", quirks)),
        new("M8194A", HislipFirst, quirks => new VirtualM819x("M8194A", quirks)),
        new("M8199A", HislipOrSocket, quirks => new VirtualM8199("M8199A", isInterleaved: false, quirks)),
        new("M8199A_ILV", HislipOrSocket, quirks => new VirtualM8199("M8199A", isInterleaved: true, quirks)),
        new("M8199B", HislipOrSocket, quirks => new VirtualM8199("M8199B", isInterleaved: true, quirks)),
        new("AWG70001A", Vxi11First, quirks => new VirtualAwg70000("AWG70001A", channels: 1, quirks)),
        new("AWG70002A", Vxi11First, quirks => new VirtualAwg70000("AWG70002A", channels: 2, quirks)),
        new("33512B", Vxi11First, quirks => new VirtualTrueform("33512B", 160e6, quirks)),
        new("33522B", Vxi11First, quirks => new VirtualTrueform("33522B", 250e6, quirks)),
        new("33612A", Vxi11First, quirks => new VirtualTrueform("33612A", 660e6, quirks)),
        new("33622A", Vxi11First, quirks => new VirtualTrueform("33622A", 1e9, quirks)),
    ];

    private static readonly VirtualModel[] ScopeModels =
    [
        new("DSOZ334A", HislipFirst, quirks => new VirtualInfiniium(
            "DSOZ334A",
            ScopeHardware.Decades(80e9, 8, 1, 2, 4, 5, 8),
            quirks
        )),
        new("UXR0334A", HislipFirst, quirks => new VirtualInfiniium(
            "UXR0334A",
            ScopeHardware.Halvings(128e9, 10),
            quirks
        )),
        new("MSOS254A", Vxi11First, quirks => new VirtualInfiniium(
            "MSOS254A",
            ScopeHardware.Decades(20e9, 10, 1, 2, 4, 5),
            quirks
        )),
        new("DPO73304DX", Vxi11First, quirks => new VirtualTektronixScope(
            "DPO73304DX",
            TektronixRates(100e9, 8),
            quirks
        )),
        new("MSO58", Vxi11First, quirks => new VirtualTektronixScope(
            "MSO58",
            TektronixRates(6.25e9, 12) with
            {
                Channels = 8,
            },
            quirks
        )),
        new("MSO64", Vxi11First, quirks => new VirtualTektronixScope("MSO64", TektronixRates(25e9, 12), quirks)),
        new("DPO714AX", Vxi11First, quirks => new VirtualTektronixScope("DPO714AX", TektronixRates(125e9, 12), quirks)),
        new("RTO2044", Vxi11First, quirks => new VirtualRto("RTO", "1329.7002k44", 20e9, quirks)),
        new("RTP164", HislipFirst, quirks => new VirtualRto("RTP", "1320.5007k16", 40e9, quirks)),
        new("MCM-ZI-A", [VirtualProtocol.Vxi11], quirks => new VirtualLeCroy(
            "MCM-ZI-A",
            ScopeHardware.Decades(80e9, 8, 1, 2, 4, 5, 8) with
            {
                Channels = 12,
            },
            quirks
        )),
        new(LeCroy, [VirtualProtocol.Vxi11], quirks => new VirtualLeCroy(
            "WM830ZI-A",
            ScopeHardware.Decades(80e9, 8, 1, 2, 2.5, 4, 5, 8),
            quirks
        )),
    ];

    private static readonly VirtualModel[] AttenuatorModels =
    [
        new("N7764A", SocketFirst, quirks => new VirtualKeysightAttenuator("N7764A", [1, 3, 5, 7], 45, quirks)),
        new("N7752A", SocketFirst, quirks => new VirtualKeysightAttenuator(
            "N7752A",
            [1, 3],
            40,
            quirks,
            meterSlots: [5, 6]
        )),
        new("8156A", Vxi11First, quirks => new VirtualKeysightAttenuator("8156A", [], 60, quirks)),
        new("HA9", [VirtualProtocol.Serial, VirtualProtocol.Socket], quirks => new VirtualHa9(quirks)),
    ];

    private static readonly VirtualModel[] PowerMeterModels =
    [
        new("N7744A", SocketFirst, quirks => new VirtualPowerMeter("N7744A", [1, 2, 3, 4], quirks)),
        new("8163B", SocketFirst, quirks => new VirtualPowerMeter(
            "8163B",
            [1, 2],
            quirks,
            quirks.DualPowerSensors ? "81635A" : "81634B"
        )),
    ];

    private static readonly VirtualModel[] LaserModels =
    [
        new("N7714A", SocketFirst, quirks => new VirtualLaser("N7714A", [1, 2, 3, 4], quirks)),
        new("N7711A", SocketFirst, quirks => new VirtualLaser("N7711A", [1], quirks)),
        new("N7776C", SocketFirst, quirks => new VirtualLaser("N7776C", [0], quirks)),
    ];

    private static readonly VirtualModel[] AnalyserModels =
    [
        new("AQ6370D", [VirtualProtocol.Socket, VirtualProtocol.Vxi11], quirks => new VirtualAq6370(quirks)),
    ];

    private static readonly VirtualModel[] Every =
    [
        .. AwgModels,
        .. ScopeModels,
        .. AttenuatorModels,
        .. PowerMeterModels,
        .. LaserModels,
        .. AnalyserModels,
        new(VirtualMainframe.Model, [VirtualProtocol.Vxi11], quirks => new VirtualMainframe(quirks)),
    ];

    public static IReadOnlyList<string> Awgs => Names(AwgModels);

    public static IReadOnlyList<string> Scopes => Names(ScopeModels);

    public static IReadOnlyList<string> Attenuators => Names(AttenuatorModels);

    public static IReadOnlyList<string> PowerMeters => Names(PowerMeterModels);

    public static IReadOnlyList<string> Lasers => Names(LaserModels);

    public static IReadOnlyList<string> Analysers => Names(AnalyserModels);

    public static IReadOnlyList<string> All => Names(Every);

    public static VirtualModel Find(string name) =>
        Every.FirstOrDefault(model => model.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw new BadInputException(
            $"There is no virtual instrument '{name}'. Choose from {string.Join(", ", All)}."
        );

    /// <summary>The protocols that a model answers on, its usual one first.</summary>
    public static IReadOnlyList<VirtualProtocol> Protocols(string name, VirtualQuirks? quirks = null) =>
        Find(name).Name == LeCroy && quirks?.LeCroyHasSocket == true ? Vxi11First : Find(name).Protocols;

    private static ScopeHardware TektronixRates(double maxRateHz, int bits) =>
        ScopeHardware.Decades(maxRateHz, bits, 1, 1.25, 2.5, 3.125, 5, 6.25);

    private static string[] Names(VirtualModel[] models) => [.. models.Select(model => model.Name)];
}

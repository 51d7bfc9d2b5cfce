namespace LabCkf.VirtualBench;

/// <summary>
/// A Keysight 8164B behind a GPIB gateway. Its modules share one output queue and one error queue, whichever link
/// addresses them.
/// </summary>
internal sealed class VirtualMainframe : OpticalDevice
{
    public const string Model = "8164B";
    public const int AttenuatorSlot = 1,
        SensorSlot = 2,
        LaserSlot = 3;

    private static readonly string[] OwnHeaders = ["*", "SYST", "SLOT"];

    // The first of each kind is the one in a bench's light path.
    private readonly (string Model, OpticalDevice Device)[] _modules;

    public VirtualMainframe(VirtualQuirks quirks)
        : base([0, 1, 2, 3, 4], quirks, Lightwave(quirks) with { SharesQueues = true, Vxi11Device = "gpib0,20" })
    {
        _modules =
        [
            ("81571A", new VirtualKeysightAttenuator("81571A", [AttenuatorSlot], 60, quirks)),
            ("81635A", new VirtualPowerMeter("81635A", [SensorSlot], quirks, sensor: "81635A")),
            ("81950A", new VirtualLaser("81950A", [LaserSlot], quirks)),
            ("81600B", new VirtualLaser("81600B", [0], quirks)),
        ];
        AddLightwaveCommands(Model);
        Ask("SLOT#:IDN", call => $"{Keysight},{InSlot(call.Channel).Model},{SerialNumber},V4.0");
        Ask("SLOT#:OPC", call => Spell(!InSlot(call.Channel).Device.IsBusy));
    }

    public override bool IsBusy => _modules.Any(module => module.Device.IsBusy);

    public override T Part<T>() => _modules.Select(module => module.Device).OfType<T>().First();

    public override DeviceReply? Execute(ProgramUnit unit, ref string[] path, out TimeSpan wait)
    {
        var address = ModuleAddress.Of(unit, path);
        return OwnHeaders.Any(start => address.Header.StartsWith(start, StringComparison.Ordinal))
            ? base.Execute(unit, ref path, out wait)
            : InSlot(address.Slot ?? FirstChannel).Device.Execute(unit, ref path, out wait);
    }

    protected override void Reset()
    {
        base.Reset();
        Array.ForEach(_modules, module => module.Device.PowerCycle());
    }

    private (string Model, OpticalDevice Device) InSlot(int slot) =>
        Array.FindIndex(_modules, module => module.Device.Slots.Contains(slot)) is >= 0 and int index
            ? _modules[index]
            : throw DeviceException.BadSlot();
}

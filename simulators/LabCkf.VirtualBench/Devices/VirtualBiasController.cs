namespace LabCkf.VirtualBench;

/// <summary>
/// A two-channel DC source for a modulator's bias. It is no real model: like many a small instrument, it has no
/// *IDN?, no *OPC? and no error queue, and answers every command.
/// </summary>
internal sealed class VirtualBiasController : VirtualDevice
{
    private const double FullScaleVolts = 10;
    private const double VoltsPerCode = 2 * FullScaleVolts / 65536;

    private readonly DeviceSetting<double> _volts;

    private VirtualBiasController(VirtualQuirks quirks)
        : base(quirks, new DeviceDialect { ReplyTerminator = "\r\n", NumberFormat = "0.0000" })
    {
        Ask("MODel", _ => "Virtual bias controller VBC-2");
        _volts = Number("BIAS#", 0, -FullScaleVolts, FullScaleVolts, "V");
        _volts.Accept = (_, volts) => Math.Round(volts / VoltsPerCode) * VoltsPerCode;
    }

    public static VirtualModel Model { get; } =
        new("VBC-2", [VirtualProtocol.Socket], quirks => new VirtualBiasController(quirks));

    public double InPhaseVolts => _volts[1];

    public double QuadratureVolts => _volts[2];

    public override string Acknowledge(DeviceException? error) => error is null ? "OK" : $"ERROR {error.Message}";

    protected override void RequireChannel(int channel)
    {
        if (channel is not (1 or 2))
        {
            throw DeviceException.HeaderSuffix();
        }
    }
}

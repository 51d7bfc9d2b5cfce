using System.Text.RegularExpressions;

namespace LabCkf.VirtualBench;

/// <summary>Keysight N7744A, and power sensors in a mainframe. Every slot sees the same light.</summary>
internal sealed partial class VirtualPowerMeter : OpticalDevice
{
    private readonly MeterControls _controls;

    /// <param name="sensor">The module in every slot of a mainframe.</param>
    public VirtualPowerMeter(string model, int[] slots, VirtualQuirks quirks, string? sensor = null)
        : base(slots, quirks, Lightwave(quirks))
    {
        AddLightwaveCommands(model);
        _controls = AddPowerMeter(Measure);
        if (sensor is not null)
        {
            Ask("SLOT#:IDN", _ => $"{Keysight},{sensor},{SerialNumber},V4.0");
        }

        SecondInput = sensor == "81635A" ? new(model, slots, quirks) { InputDbm = double.NegativeInfinity } : null;
    }

    /// <summary>The light that it measures, unless it has a <see cref="Source"/>.</summary>
    public double InputDbm { get; set; } = -10;

    public Func<double>? Source { get; set; }

    /// <summary>Channel 2 of a dual sensor, which is dark at first.</summary>
    public VirtualPowerMeter? SecondInput { get; }

    /// <summary>That of the first slot.</summary>
    public double WavelengthM
    {
        get => _controls.WavelengthM[FirstChannel];
        set => _controls.WavelengthM[FirstChannel] = value;
    }

    public override DeviceReply? Execute(ProgramUnit unit, ref string[] path, out TimeSpan wait)
    {
        var address = ModuleAddress.Of(unit, path);
        return address.Channel == 1 ? base.Execute(unit, ref path, out wait)
            : address.Channel == 2 && SecondInput is not null && !OnlyOnFirstInput().IsMatch(address.Header)
                ? SecondInput.ExecuteHere(unit, ref path, out wait)
            : throw DeviceException.BadSlot();
    }

    protected override void Reset()
    {
        base.Reset();
        SecondInput?.PowerCycle();
    }

    /// <summary>The two inputs share their trigger, range mode and averaging time.</summary>
    [GeneratedRegex("^(READ|INIT)|:AUTO|:ATIM")]
    private static partial Regex OnlyOnFirstInput();

    private DeviceReply? ExecuteHere(ProgramUnit unit, ref string[] path, out TimeSpan wait) =>
        base.Execute(unit, ref path, out wait);

    private double Measure(int slot)
    {
        SecondInput?._controls.Trigger(slot);
        return Source?.Invoke() ?? InputDbm;
    }
}

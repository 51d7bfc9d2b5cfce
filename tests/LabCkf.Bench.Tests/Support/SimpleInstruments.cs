using System.Globalization;

namespace LabCkf.Bench.Tests;

/// <summary>A Thorlabs PM100D, left in dBm and in its relative mode.</summary>
internal sealed class VirtualPm100 : OpticalDevice
{
    private readonly DeviceSetting<double> _wavelengthNm;

    private VirtualPm100(VirtualQuirks quirks)
        : base([1], quirks, new DeviceDialect { NumberFormat = "0.00000000E+00" })
    {
        AddCommonCommands("THORLABS,PM100D", "2.8.0");
        AddErrorQueue(signed: true);
        DeviceSetting<string> unit = Choice("[:SENSe]:POWer[:DC]:UNIT", "DBM|W");
        DeviceSetting<bool> isRelative = Flag("[:SENSe]:POWer[:DC]:REFerence:STATe", true);
        _wavelengthNm = Number("[:SENSe]:CORRection:WAVelength", 980, 800, 1700, "");
        Ask("MEASure[:SCALar]:POWer", _ =>
        {
            const double DarkOffsetWatts = -2e-12;
            double watts = Watts(InputDbm()) + DarkOffsetWatts - (isRelative.Value ? 1e-4 : 0);
            return Real(
                InputDbm() > 13 ? 9.9e37
                : unit.Value == "W" ? watts
                : InputDbm()
            );
        });
    }

    public Func<double> InputDbm { get; set; } = () => -7;

    public double WavelengthNm => _wavelengthNm.Value;

    public static VirtualInstrument Start() =>
        VirtualInstrument.Start(
            new VirtualModel("PM100D", [VirtualProtocol.Vxi11], quirks => new VirtualPm100(quirks))
        );
}

internal abstract class SimpleLaser(int[] ports, VirtualQuirks quirks, DeviceDialect dialect)
    : OpticalDevice(ports, quirks, dialect)
{
    /// <summary>Of the port that a test uses.</summary>
    public abstract (bool IsOn, double PowerDbm, double WavelengthNm) Light { get; }
}

/// <summary>A Santec TSL-570, left in mW. It takes only CR, and answers *OPC? with 0 while it tunes.</summary>
internal sealed class VirtualTsl : SimpleLaser
{
    private readonly DeviceSetting<bool> _isOn;
    private readonly DeviceSetting<double> _powerDbm,
        _wavelength;

    private VirtualTsl(VirtualQuirks quirks, bool isLegacy)
        : base([1], quirks, new DeviceDialect { CommandTerminator = (byte)'\r', ReplyTerminator = "\r" })
    {
        AddCommonCommands("SANTEC,TSL-570", "0001.0000.0001");
        Ask("*OPC", _ => Spell(!IsBusy));
        _isOn = Flag("[:SOURce]:POWer:STATe", false);
        DeviceSetting<double> isMilliwatts = Count("[:SOURce]:POWer:UNIT", 1, 0, 1);
        _powerDbm = Hold(_ => 0.0);
        On("[:SOURce]:POWer[:LEVel]", 1, call =>
            _powerDbm.Value = Within(
                new(-15, 13, 0),
                isMilliwatts.Value == 1 ? 10 * Math.Log10(call.Number(0)) : call.Number(0)
            )
        );
        Ask("[:SOURce]:POWer[:LEVel]", _ =>
            Fixed(isMilliwatts.Value == 1 ? 1e3 * Watts(_powerDbm.Value) : _powerDbm.Value)
        );
        double perNm = isLegacy ? 1 : 1e-9;
        _wavelength = Number("[:SOURce]:WAVelength", 1545 * perNm, 1480 * perNm, 1640 * perNm, "");
        _wavelength.Accept = (_, value) => Moving(value);
    }

    public override (bool IsOn, double PowerDbm, double WavelengthNm) Light =>
        (_isOn.Value, _powerDbm.Value, _wavelength.Value);

    public static VirtualInstrument Start(bool isLegacy = true) =>
        VirtualInstrument.Start(
            new VirtualModel("TSL-570", [VirtualProtocol.Socket], quirks => new VirtualTsl(quirks, isLegacy))
        );

    private static string Fixed(double value) => value.ToString("0.00", CultureInfo.InvariantCulture);
}

/// <summary>A CoBrite DX with two ports. It answers everything, and ends each reply in a semicolon.</summary>
internal sealed class VirtualCoBrite : SimpleLaser
{
    private readonly DeviceSetting<double> _state,
        _powerDbm,
        _wavelengthNm;

    private VirtualCoBrite(VirtualQuirks quirks, string replyEnd)
        : base([1, 2], quirks, new DeviceDialect { CommandTerminator = (byte)';', ReplyTerminator = replyEnd })
    {
        Ask("*IDN", _ => $"IDP-COBRITE CBDX-SC-SC-NN-NN-FA, SN {SerialNumber}, F/W Ver 1.2.1(160), HW Ver 1.20");
        Ask("[:SOURce]:BUSY", _ => Spell(IsBusy), arguments: 3);
        Ask("[:SOURce]:LIMit", _ => "191.1000,196.2500,6.000,8.80,17.80", arguments: 3);
        Ask("[:SOURce]:WAVelength:LIMit", _ => "1527.605,1568.773", arguments: 3);
        _state = OfPort("STATe", new(0, 1, 0), "0");
        _powerDbm = OfPort("POWer", new(8.8, 17.8, 15), "0.00");
        _wavelengthNm = OfPort("WAVelength", new(1527.605, 1568.773, 1560), "0.0000");
    }

    public override (bool IsOn, double PowerDbm, double WavelengthNm) Light =>
        (_state[2] == 1, _powerDbm[2], _wavelengthNm[2]);

    public static VirtualInstrument Start(string replyEnd) =>
        VirtualInstrument.Start(
            new VirtualModel("CBDX", [VirtualProtocol.Socket], quirks => new VirtualCoBrite(quirks, replyEnd))
        );

    public override string Acknowledge(DeviceException error) =>
        error is null ? "" : $"ERR 101, {error.Message.Split(';')[0]}";

    private static int Port(CommandCall call) =>
        (call.Integer(0), call.Integer(1), call.Integer(2)) is (1, 1, (1 or 2) and long port)
            ? (int)port
            : throw DeviceException.BadSlot();

    private DeviceSetting<double> OfPort(string header, NumberRange range, string format)
    {
        DeviceSetting<double> setting = Hold(_ => range.Default);
        On($"[:SOURce]:{header}", 4, call => setting[Port(call)] = Moving(Within(range, call.Number(3))));
        Ask(
            $"[:SOURce]:{header}",
            call => setting[Port(call)].ToString(format, CultureInfo.InvariantCulture),
            arguments: 3
        );
        return setting;
    }
}

/// <summary>An amplifier that is left off at a high current, and gives 1 dBm for each 20 mA.</summary>
internal sealed class VirtualAmplifier : OpticalDevice
{
    private VirtualAmplifier(VirtualQuirks quirks)
        : base([1], quirks, new DeviceDialect())
    {
        AddCommonCommands("ACME,EDFA-20", "1.0");
        Pump = Flag("PUMP", false);
        CurrentMa = Number("CURRent", 380, 0, 500, "");
        Ask("POUTput", _ => OutputReply ?? Real(Pump.Value ? CurrentMa.Value / 20 : -60));
    }

    public DeviceSetting<bool> Pump { get; }

    public DeviceSetting<double> CurrentMa { get; }

    public string OutputReply { get; set; }

    public static VirtualInstrument Start() =>
        VirtualInstrument.Start(
            new VirtualModel("EDFA", [VirtualProtocol.Socket], quirks => new VirtualAmplifier(quirks))
        );
}

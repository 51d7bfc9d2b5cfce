namespace LabCkf.VirtualBench;

/// <summary>Keysight N7711A, N7714A and 81950A, which start in grid mode, and others, which start locked.</summary>
/// <remarks>The properties are those of the first port, which is the one in a bench's light path.</remarks>
internal sealed class VirtualLaser : OpticalDevice
{
    private const double LightSpeedMPerS = 299_792_458;
    private const string Source = "[:SOURce#][:CHANnel#]";
    private readonly DeviceSetting<bool> _isOn,
        _isAuto,
        _isLocked;
    private readonly DeviceSetting<double> _powerDbm,
        _wavelengthM;

    public VirtualLaser(string model, int[] ports, VirtualQuirks quirks)
        : base(ports, quirks, Lightwave(quirks))
    {
        bool hasGrid = model is "N7711A" or "N7714A" or "81950A";
        AddLightwaveCommands(model);
        (_isAuto, _isLocked) = (Hold(_ => !hasGrid), Hold(_ => !hasGrid));
        _isOn = Flag(Source + ":POWer:STATe", false);
        Flag("OUTPut#[:CHANnel#][:STATe]", _isOn);
        _isOn.Accept = (_, isOn) =>
            isOn && _isLocked.Value ? throw DeviceException.Conflict("the laser is locked") : Moving(isOn);
        _powerDbm = Power(
            Source + ":POWer[:LEVel][:IMMediate][:AMPLitude]",
            hasGrid ? new(5.5, 15.5, 5.5) : new(-10, 13, 0),
            PowerUnit(Source + ":POWer:UNIT")
        );
        _powerDbm.Accept = (_, dbm) => Moving(dbm);

        NumberRange band = hasGrid
            ? new(1527.6e-9, 1565.5e-9, LightSpeedMPerS / 193.1e12)
            : new(1490e-9, 1640e-9, 1550e-9);
        _wavelengthM = Number(Source + ":WAVelength[:CW]", Hold(_ => band.Default), _ => band, "M");
        _wavelengthM.Accept = (port, metres) =>
            _isAuto[port] ? Moving(metres) : throw DeviceException.Conflict("the laser is in grid mode");
        On(Source + ":FREQuency", 1, call =>
            _wavelengthM.Request(call.Channel, Within(band, LightSpeedMPerS / call.Number(0, "HZ")))
        );
        Ask(Source + ":FREQuency", call => Real(LightSpeedMPerS / _wavelengthM[call.Channel]));
        if (hasGrid)
        {
            AddGridMode(band);
        }
        else
        {
            On("LOCK", 2, call =>
                _isLocked.Value = call[1].Text == "1234" ? call.Flag(0) : throw DeviceException.IllegalValue()
            );
            Ask("LOCK", _ => Spell(_isLocked.Value));
        }
    }

    public bool IsOn => _isOn[FirstChannel] && !_isLocked.Value;

    public double PowerDbm => _powerDbm[FirstChannel];

    public double WavelengthM => _wavelengthM[FirstChannel];

    private void AddGridMode(NumberRange band)
    {
        Flag(Source + ":WAVelength:AUTO", _isAuto);
        Flag(Source + ":FREQuency:AUTO", _isAuto);
        _isAuto.Accept = (port, isAuto) =>
            isAuto != _isAuto[port] && _isOn[port] && Quirks.LaserModeNeedsOutputOff
                ? throw DeviceException.Conflict("the laser is on")
                : isAuto;
        DeviceSetting<double>[] grid =
        [
            Number(Source + ":FREQuency:REFerence", 193.1e12, 191.5e12, 196.25e12, "HZ"),
            Number(Source + ":FREQuency:GRID", 100e9, 1e6, 3.2767e12, "HZ"),
            Count(Source + ":FREQuency:CHANnel", 0, -32768, 32767),
            Number(Source + ":FREQuency:OFFSet", 0, -6e9, 6e9, "HZ"),
        ];
        foreach (DeviceSetting<double> changed in grid)
        {
            changed.Accept = (port, value) =>
            {
                double[] next = [.. grid.Select(setting => setting == changed ? value : setting[port])];
                _wavelengthM[port] = _isAuto[port]
                    ? throw DeviceException.Conflict("the laser is in auto mode")
                    : Within(band, LightSpeedMPerS / (next[0] + (next[1] * next[2]) + next[3]));
                return Moving(value);
            };
        }
    }
}

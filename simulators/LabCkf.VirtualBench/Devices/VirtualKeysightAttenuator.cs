namespace LabCkf.VirtualBench;

/// <summary>Keysight N7764A and N7752A, and the 8156A, which has no slots and no power monitor.</summary>
internal sealed class VirtualKeysightAttenuator : VirtualAttenuator
{
    private readonly double _maxDb;
    private readonly DeviceSetting<double> _filterDb,
        _wavelengthM,
        _targetDbm;
    private readonly DeviceSetting<bool> _isOpen,
        _holdsPower;

    public VirtualKeysightAttenuator(
        string model,
        int[] slots,
        double maxDb,
        VirtualQuirks quirks,
        int[]? meterSlots = null
    )
        : base(slots.Length == 0 ? [1] : [.. slots, .. meterSlots ?? []], quirks, Lightwave(quirks))
    {
        _maxDb = maxDb;
        string input = slots.Length == 0 ? "INPut" : "INPut#[:CHANnel#]",
            output = slots.Length == 0 ? "OUTPut" : "OUTPut#[:CHANnel#]";
        AddLightwaveCommands(model);
        int Checked(int slot) => meterSlots?.Contains(slot) == true ? throw DeviceException.BadSlot() : slot;

        _filterDb = Hold(_ => 0.0);
        DeviceSetting<double> offsetDb = Number(input + ":OFFSet", 0, -200, 200, "DB");
        NumberRange Range(int slot) => new(offsetDb[Checked(slot)], offsetDb[slot] + maxDb, offsetDb[slot]);
        On(input + ":ATTenuation", 1, call =>
        {
            double shownDb = Range(call.Channel).Named(call) ?? Within(Range(call.Channel), call.Number(0, "DB"));
            _filterDb[call.Channel] = MovingTo(call.Channel, Math.Round(shownDb - offsetDb[call.Channel], 3));
            _holdsPower![call.Channel] = false;
        });
        Ask(
            input + ":ATTenuation",
            call =>
                Real(
                    call.Count == 0
                        ? LossDb(Checked(call.Channel)) + offsetDb[call.Channel]
                        : Range(call.Channel).Named(call) ?? throw DeviceException.IllegalValue()
                ),
            optional: 1
        );
        _wavelengthM = Number(input + ":WAVelength", 1310e-9, 1260e-9, 1640e-9, "M");
        _isOpen = Flag(output + "[:STATe]", false);
        _isOpen.Accept = (slot, isOpen) => Moving((Checked(slot), isOpen)).isOpen;
        (_holdsPower, _targetDbm) = (Hold(_ => false), Hold(_ => 0.0));
        if (slots.Length > 0)
        {
            Number(input + ":ATTenuation:SPEed", 1000, 0.1, 1000, "DB/S");
            Flag(output + ":POWer:CONTRol", _holdsPower);
            _targetDbm = Power(output + ":POWer", new(-50, 20, -10), PowerUnit(output + ":POWer:UNIT"));

            // The meters of an N7752A are taken to sit behind its first attenuator.
            AddPowerMeter(slot => OutputDbm(slots.Contains(slot) ? slot : FirstChannel));
        }
    }

    public override double AttenuationDb => LossDb(FirstChannel);

    public override bool IsOpen => _isOpen.Value;

    public override double WavelengthM
    {
        get => _wavelengthM.Value;
        set => _wavelengthM.Value = value;
    }

    private double LossDb(int slot) =>
        _holdsPower[slot] ? Math.Clamp(Source() - _targetDbm[slot], 0, _maxDb) : _filterDb[slot];

    private double OutputDbm(int slot) => _isOpen[slot] ? Source() - LossDb(slot) : double.NegativeInfinity;
}

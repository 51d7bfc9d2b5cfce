using System.Diagnostics;

namespace LabCkf.VirtualBench;

/// <param name="Trigger">Makes a measurement in a slot, for a later FETCh.</param>
internal sealed record MeterControls(DeviceSetting<double> WavelengthM, Action<int> Trigger);

/// <summary>An optical unit, which is busy for a while after each change.</summary>
internal abstract class OpticalDevice(int[] slots, VirtualQuirks quirks, DeviceDialect dialect)
    : VirtualDevice(quirks, dialect)
{
    private long? _changedAt;

    public IReadOnlyList<int> Slots => slots;

    public virtual bool IsBusy => TimeToComplete != TimeSpan.Zero;

    protected override int FirstChannel => slots[0];

    protected override TimeSpan TimeToComplete =>
        _changedAt is { } changedAt
            ? TimeSpan.FromTicks(Math.Max(0, (Quirks.SettlingTime - Stopwatch.GetElapsedTime(changedAt)).Ticks))
            : TimeSpan.Zero;

    protected static DeviceDialect Lightwave(VirtualQuirks quirks) =>
        new()
        {
            NumberFormat = "+0.00000000E+000;-0.00000000E+000",
            ReplyTerminator = quirks.OpticalRepliesEndInCrLf ? "\r\n" : "\n",
        };

    protected static double Watts(double powerDbm) => 1e-3 * Math.Pow(10, powerDbm / 10);

    protected T Moving<T>(T value)
    {
        _changedAt = Stopwatch.GetTimestamp();
        return value;
    }

    protected override void RequireChannel(int channel)
    {
        if (!slots.Contains(channel))
        {
            throw DeviceException.BadSlot();
        }
    }

    /// <summary>What Keysight's optical units share. Their *OPC? answers at once, with 0 while busy.</summary>
    protected void AddLightwaveCommands(string model)
    {
        AddCommonCommands($"{Keysight},{model}", "V1.22");
        AddErrorQueue(signed: true);
        Ask("*OPC", _ => Spell(!IsBusy));
        Ask("SLOT#:OPC", _ => Spell(TimeToComplete == TimeSpan.Zero));
    }

    /// <summary>True while the unit is the watt, as it is at power-on.</summary>
    protected DeviceSetting<bool> PowerUnit(string header)
    {
        DeviceSetting<bool> isWatts = Hold(_ => true);
        On(header, 1, call => isWatts[call.Channel] = call.Keyword(0, "DBM|0|Watt|1") is "Watt" or "1");
        Ask(header, call => "+" + Spell(isWatts[call.Channel]));
        return isWatts;
    }

    /// <summary>A power, held in dBm, that is set and read in either unit.</summary>
    protected DeviceSetting<double> Power(string header, NumberRange rangeDbm, DeviceSetting<bool> isWatts)
    {
        DeviceSetting<double> powerDbm = Hold(_ => rangeDbm.Default);
        On(header, 1, call =>
        {
            bool inDbm =
                call[0].Text.EndsWith("DBM", StringComparison.OrdinalIgnoreCase)
                || (!isWatts[call.Channel] && !call[0].Text.EndsWith("W", StringComparison.OrdinalIgnoreCase));
            powerDbm.Request(
                call.Channel,
                rangeDbm.Named(call)
                    ?? Within(rangeDbm, inDbm ? call.Number(0, "DBM") : 10 * Math.Log10(call.Number(0, "W") / 1e-3))
            );
        });
        Ask(header, Answer, optional: 1);
        return powerDbm;

        DeviceReply Answer(CommandCall call)
        {
            double dbm =
                call.Count == 0 ? powerDbm[call.Channel] : rangeDbm.Named(call) ?? throw DeviceException.IllegalValue();
            return Real(isWatts[call.Channel] ? Watts(dbm) : dbm);
        }
    }

    /// <summary>A power meter in every slot; <paramref name="inputDbm"/> gives the light at a slot.</summary>
    protected MeterControls AddPowerMeter(Func<int, double> inputDbm)
    {
        const string Sense = "SENSe#[:CHANnel#]:POWer";
        const double DarkDbm = -90,
            OverRange = 3.402823e38;
        DeviceSetting<bool> isWatts = PowerUnit(Sense + ":UNIT"),
            isAuto = Flag(Sense + ":RANGe:AUTO", true);
        DeviceSetting<bool> isContinuous = Flag("INITiate#[:CHANnel#]:CONTinuous", false);
        DeviceSetting<double> rangeDbm = Number(Sense + ":RANGe[:UPPer]", 10, -30, 10, "DBM"),
            lastDbm = Hold(_ => DarkDbm);
        DeviceSetting<bool> isRelative = Flag(Sense + ":REFerence:STATe", false);
        DeviceSetting<double> calibrationDb = Number(
            "SENSe#[:CHANnel#]:CORRection[:LOSS][:INPut][:MAGNitude]",
            0,
            -200,
            200,
            "DB"
        );
        DeviceSetting<double> wavelengthM = Number(Sense + ":WAVelength", 1310e-9, 1250e-9, 1650e-9, "M");
        DeviceSetting<double> averagingS = Number(Sense + ":ATIMe", 0.1, 1e-6, 10, "S");
        DeviceSetting<long> measuredAt = Hold(_ => 0L);
        On("INITiate#[:CHANnel#][:IMMediate]", 0, call => Reading(call.Channel, measures: true));
        Ask("READ#[:CHANnel#][:SCALar]:POWer[:DC]", call =>
            Reading(call.Channel, measures: !isContinuous[call.Channel] || !IsAveraging(call.Channel))
        );
        Ask("FETCh#[:CHANnel#][:SCALar]:POWer[:DC]", call =>
            Reading(call.Channel, isContinuous[call.Channel] && !IsAveraging(call.Channel))
        );
        return new MeterControls(wavelengthM, slot => Reading(slot, measures: true));

        // Measuring continuously, it has a new result only once in each averaging time.
        bool IsAveraging(int slot) =>
            measuredAt[slot] != 0 && Stopwatch.GetElapsedTime(measuredAt[slot]).TotalSeconds < averagingS[slot];

        string Reading(int slot, bool measures)
        {
            measuredAt[slot] = measures ? Stopwatch.GetTimestamp() : measuredAt[slot];
            double dbm = lastDbm[slot] = measures ? Math.Max(DarkDbm, inputDbm(slot)) : lastDbm[slot];
            double shown = dbm - calibrationDb[slot]; // Also in dB from the reference, which is 1 mW.
            return Real(
                dbm > 3 + (isAuto[slot] ? 10 : rangeDbm[slot]) ? OverRange
                : isWatts[slot] && !isRelative[slot] ? Watts(shown)
                : shown
            );
        }
    }
}

using LabCkf.Instruments;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>The settings of a bench that a query may change, with their limits.</summary>
internal static class BenchParameters
{
    public const string AmplitudeKey = "awg.amplitude_vpp",
        HeadroomKey = "signal.headroom_db",
        LaserKey = "laser.power_dbm",
        AttenuationKey = "attenuator.attenuation_db";

    // A file has no say in how low an amplitude may go, but its level in dB must be finite.
    private const double LeastAmplitudeVpp = 1e-6;

    /// <summary>With the widest limits, for a check before any bench file is read.</summary>
    public static Parameters OfAnyBench { get; } =
        new([
            Declared(AmplitudeKey, "Vpp", darkest: range => range.Min),
            Declared(HeadroomKey, "dB", darkest: range => range.Max),
            Declared(CalibrationSection.StrengthKey, "", darkest: range => range.Max),
            Declared(LaserKey, "dBm", darkest: range => range.Min),
            Declared(AttenuationKey, "dB", darkest: range => range.Max),
        ]);

    /// <inheritdoc cref="Of(BenchSettings, string)"/>
    public static Parameters Of(BenchFile file) => Of(file.Settings, $" in {file.Path}");

    /// <summary>Those that the file has, within its limits. No instrument is needed.</summary>
    /// <param name="place">Follows a limit's key in a message.</param>
    public static Parameters Of(BenchSettings bench, string place = "")
    {
        LimitsSection limits = bench.Limits;
        string Source(string key) => $"'limits.{key}'{place}";
        Parameter Limited(Parameter any) =>
            any.Key switch
            {
                AmplitudeKey => any.Within(LeastAmplitudeVpp, null, "the least that it can be")
                    .Within(null, limits.MaxAmplitudeVpp, Source("max_amplitude_vpp")),
                LaserKey => any.Within(null, limits.MaxLaserPowerDbm, Source("max_laser_power_dbm")) with
                {
                    Step = limits.RampStepDb,
                },
                AttenuationKey => any.Within(limits.MinAttenuationDb, null, Source("min_attenuation_db")) with
                {
                    Step = limits.RampStepDb,
                    SafeValue = bench.SafeState.AttenuationDb ?? any.SafeValue,
                },
                _ => any,
            };
        IEnumerable<Parameter> usual =
            from any in OfAnyBench.All
            let value = SettingPath.Find(bench, any.Key)
            where value is not null
            select Limited(any with { Value = value });
        return new([.. usual, .. bench.Auxiliaries.SelectMany(section => section.Parameters)]);
    }

    /// <summary>The same within the instruments' own ranges too. Sends nothing.</summary>
    public static Parameters Of(Testbed testbed) =>
        new(
            from parameter in Of(testbed.File).All
            let range = parameter.Key switch
            {
                AmplitudeKey => testbed.Awg.Capabilities.AmplitudeVpp,
                LaserKey => testbed.Laser!.PowerRangeDbm,
                AttenuationKey => testbed.Attenuator!.AttenuationRangeDb,
                _ => AuxiliaryRange(testbed, parameter),
            }
            select parameter.Within(range?.Min, range?.Max, "the instrument's range")
        );

    /// <summary>A copy of the settings that starts at the point's values.</summary>
    public static BenchSettings At(BenchSettings bench, OperatingPoint point) =>
        SettingPath.With(bench, point.Only(key => OfAnyBench.Find(key) is not null).Settings) with
        {
            NamedInstruments = bench.NamedInstruments?.ToDictionary(each => each.Key, each => each.Value.At(point)),
        };

    /// <summary>Every value that the file itself asks for, the safe state's included, beside its limits.</summary>
    public static IEnumerable<(Parameter Parameter, double Value)> Stated(Parameters parameters, BenchSettings bench)
    {
        foreach (Parameter parameter in parameters.All)
        {
            yield return (parameter, parameter.Value!.Value);
            if (parameter.Key == AttenuationKey && bench.SafeState.AttenuationDb is { } safeDb)
            {
                yield return (parameter with { Key = "safe_state.attenuation_db" }, safeDb);
            }
        }
    }

    /// <summary>Holds the file's values to the instruments' own ranges. Sends nothing.</summary>
    public static void CheckRanges(Testbed testbed)
    {
        foreach (AuxiliarySection section in testbed.Settings.Auxiliaries)
        {
            AuxiliaryRules.CheckAgainst(section, testbed.InstrumentOf(section));
        }

        foreach ((Parameter parameter, double value) in Stated(Of(testbed), testbed.Settings))
        {
            parameter.Require(value, "The bench file");
        }

        if (testbed.Settings.Signal.WavelengthNm is { } wavelengthNm)
        {
            testbed.Laser?.WavelengthRangeNm.Require(wavelengthNm, "'signal.wavelength_nm'", "nm");
        }
    }

    /// <summary>The most that a value adds to the received power, in dB from an arbitrary zero.</summary>
    public static double LevelDb(string key, double value) =>
        key switch
        {
            AmplitudeKey => 20 * Math.Log10(value),
            LaserKey => value,
            _ => -value,
        };

    /// <summary>Refuses bounds whose brightest corner would pass the meter's limit.</summary>
    /// <param name="readingDbm">At the file's own values.</param>
    public static void CheckReceivedPower(BenchFile file, IEnumerable<TunedSetting> bounds, double? readingDbm)
    {
        double riseDb = bounds
            .Where(bound => OfAnyBench.Find(bound.Key) is not null)
            .Sum(bound =>
                Math.Max(LevelDb(bound.Key, bound.Min), LevelDb(bound.Key, bound.Max))
                - LevelDb(bound.Key, SettingPath.Find(file.Settings, bound.Key)!.Value)
            );
        double? limitDbm = file.Settings.Limits.MaxReceivedPowerDbm;
        if (riseDb > 0 && readingDbm + riseDb > limitDbm)
        {
            throw new BadInputException(
                Invariant($"The meter reads {readingDbm:0.0#} dBm and the tuning bounds allow {riseDb:0.0#} dB more, ")
                    + Invariant($"which passes 'limits.max_received_power_dbm' in {file.Path}, {limitDbm} dBm. ")
                    + "Nothing was tuned. Narrow the bounds."
            );
        }
    }

    private static ValueRange? AuxiliaryRange(Testbed testbed, Parameter parameter) =>
        testbed.Settings.Auxiliaries.FirstOrDefault(each => each.KeyOf(parameter.Name) == parameter.Key) is { } section
        && testbed.InstrumentOf(section).Settings.TryGetValue(parameter.Name, out ValueRange range)
            ? range
            : null;

    // Each of them can add light, so each has a safe value.
    private static Parameter Declared(string key, string unit, Func<Parameter, Limit> darkest)
    {
        SettingKey declared = SettingKey.All(SettingKey.Of(typeof(BenchSettings))).Single(each => each.Path == key).Key;
        Parameter parameter = Parameter.Of(key, declared, value: null);
        return parameter with { Unit = unit, SafeValue = darkest(parameter).Value };
    }
}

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
            Declared(AmplitudeKey, "Vpp"),
            Declared(HeadroomKey, "dB"),
            Declared(LaserKey, "dBm"),
            Declared(AttenuationKey, "dB"),
        ]);

    /// <summary>Those that the file has, within its limits. No instrument is needed.</summary>
    public static Parameters Of(BenchFile file)
    {
        LimitsSection limits = file.Settings.Limits;
        string Source(string key) => $"'limits.{key}' in {file.Path}";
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
                    SafeValue = file.Settings.SafeState.AttenuationDb ?? any.Max.Value,
                },
                _ => any,
            };
        return new(
            from any in OfAnyBench.All
            let value = SettingPath.Find(file.Settings, any.Key)
            where value is not null
            select Limited(any with { Value = value })
        );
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
                _ => (ValueRange?)null,
            }
            select parameter.Within(range?.Min, range?.Max, "the instrument's range")
        );

    /// <summary>What a value adds to the received power, in dB from an arbitrary zero. A modulator that compresses adds less.</summary>
    public static double LevelDb(string key, double value) =>
        key switch
        {
            AmplitudeKey => 20 * Math.Log10(value),
            LaserKey => value,
            _ => -value,
        };

    /// <summary>Refuses bounds whose brightest corner would pass the meter's limit, judging by a reading at the file's own values.</summary>
    public static void CheckReceivedPower(BenchFile file, IEnumerable<TunedSetting> bounds, double? readingDbm)
    {
        double riseDb = bounds
            .Where(bound => OfAnyBench.Find(bound.Key) is not null)
            .Sum(bound =>
                Math.Max(LevelDb(bound.Key, bound.Min), LevelDb(bound.Key, bound.Max))
                - LevelDb(bound.Key, SettingPath.Find(file.Settings, bound.Key)!.Value)
            );
        if (riseDb > 0 && readingDbm + riseDb > file.Settings.Limits.MaxReceivedPowerDbm)
        {
            throw new BadInputException(
                Invariant(
                    $"The meter reads {readingDbm:0.0#} dBm and the tuning bounds allow {riseDb:0.0#} dB more, which passes 'limits.max_received_power_dbm' in {file.Path}, "
                ) + Invariant($"{file.Settings.Limits.MaxReceivedPowerDbm} dBm. Nothing was tuned. Narrow the bounds.")
            );
        }
    }

    private static Parameter Declared(string key, string unit)
    {
        SettingKey declared = SettingKey.All(SettingKey.Of(typeof(BenchSettings))).Single(each => each.Path == key).Key;
        return Parameter.Of(key, declared, value: null) with { Unit = unit };
    }
}

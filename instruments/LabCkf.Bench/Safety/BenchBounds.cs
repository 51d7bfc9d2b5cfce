using LabCkf.Files;
using LabCkf.Instruments;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>The bench settings that can be tuned, and the checks that keep every value between their bounds safe.</summary>
internal static class BenchBounds
{
    public const string AmplitudeKey = "awg.amplitude_vpp",
        HeadroomKey = "signal.headroom_db",
        LaserKey = "laser.power_dbm",
        AttenuationKey = "attenuator.attenuation_db";

    public static IReadOnlyList<string> Keys { get; } = [AmplitudeKey, HeadroomKey, LaserKey, AttenuationKey];

    /// <summary>What a value adds to the received power, in dB from an arbitrary zero. A modulator that compresses adds less.</summary>
    public static double LevelDb(string key, double value) =>
        key switch
        {
            AmplitudeKey => 20 * Math.Log10(value),
            LaserKey => value,
            _ => -value,
        };

    /// <summary>Checks the file's limits, which needs no instrument, and returns the file that brings the bench up where the work starts.</summary>
    /// <param name="held">An earlier run's tuned settings.</param>
    public static BenchFile Prepare(
        BenchFile file,
        IReadOnlyList<TunedSetting> bounds,
        IReadOnlyDictionary<string, double> held
    )
    {
        CheckLimits(
            file,
            bounds.Concat(
                held.Select(setting => new TunedSetting
                {
                    Key = setting.Key,
                    Min = setting.Value,
                    Max = setting.Value,
                })
            )
        );
        IEnumerable<KeyValuePair<string, double>> starts = bounds.Select(bound =>
            KeyValuePair.Create(
                bound.Key,
                Math.Clamp(SettingPath.Find(file.Settings, bound.Key)!.Value, bound.Min, bound.Max)
            )
        );
        return file with { Settings = SettingPath.With(file.Settings, starts.Concat(held)) };
    }

    /// <summary>Holds the bounds to the instruments' own ranges. Sends nothing.</summary>
    public static void CheckRanges(Testbed testbed, IEnumerable<TunedSetting> bounds)
    {
        foreach (TunedSetting bound in bounds.Where(bound => bound.Key != HeadroomKey))
        {
            (ValueRange range, string unit) = bound.Key switch
            {
                AmplitudeKey => (testbed.Awg.Capabilities.AmplitudeVpp, "Vpp"),
                LaserKey => (testbed.Laser!.PowerRangeDbm, "dBm"),
                _ => (testbed.Attenuator!.AttenuationRangeDb, "dB"),
            };
            Array.ForEach([bound.Min, bound.Max], value => range.Require(value, $"A bound of '{bound.Key}'", unit));
        }
    }

    /// <summary>Refuses bounds whose brightest corner would pass the meter's limit, judging by a reading at the file's own values.</summary>
    public static void CheckReceivedPower(BenchFile file, IEnumerable<TunedSetting> bounds, double? readingDbm)
    {
        double riseDb = bounds.Sum(bound =>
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

    private static void CheckLimits(BenchFile file, IEnumerable<TunedSetting> bounds)
    {
        LimitsSection limits = file.Settings.Limits;
        SettingAttribute headroom = SettingKey
            .All(typeof(BenchSettings))
            .Single(each => each.Path == HeadroomKey)
            .Key.Setting;
        foreach (TunedSetting bound in bounds)
        {
            // The keys may come from a run.json, which must have no say in the bench file's limits.
            if (!Keys.Contains(bound.Key))
            {
                throw new BadInputException(
                    $"'{Spelling.Printable(bound.Key)}' cannot be tuned on a bench. Choose from: {string.Join(", ", Keys)}."
                );
            }

            if (SettingPath.Find(file.Settings, bound.Key) is null)
            {
                throw new BadInputException(
                    $"'{bound.Key}' is tuned, but {file.Path} has no [{bound.Key.Split('.')[0]}]. Add it, or tune something else."
                );
            }

            string? beyond = bound.Key switch
            {
                AmplitudeKey when !(bound.Min > 0) => Invariant($"{bound.Min} Vpp, and an amplitude must be above 0"),
                AmplitudeKey when !(bound.Max <= limits.MaxAmplitudeVpp) => Invariant(
                    $"{bound.Max} Vpp, above 'limits.max_amplitude_vpp' in {file.Path}, {limits.MaxAmplitudeVpp} Vpp"
                ),
                HeadroomKey when !(bound.Min >= headroom.Min && bound.Max <= headroom.Max) => Invariant(
                    $"a value outside its range, {headroom.Min} to {headroom.Max} dB"
                ),
                LaserKey when !(bound.Max <= limits.MaxLaserPowerDbm) => Invariant(
                    $"{bound.Max} dBm, above 'limits.max_laser_power_dbm' in {file.Path}, {limits.MaxLaserPowerDbm} dBm"
                ),
                AttenuationKey when !(bound.Min >= limits.MinAttenuationDb) => Invariant(
                    $"{bound.Min} dB, below 'limits.min_attenuation_db' in {file.Path}, {limits.MinAttenuationDb} dB"
                ),
                _ => null,
            };
            if (beyond is not null)
            {
                throw new BadInputException(
                    $"Tuning would take '{bound.Key}' to {beyond}. Nothing was sent. Keep within the limit, or change it if the bench can take it."
                );
            }
        }
    }
}

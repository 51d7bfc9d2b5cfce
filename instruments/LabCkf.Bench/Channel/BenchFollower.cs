using LabCkf.Dsp;
using LabCkf.Files;
using static LabCkf.Bench.BenchBounds;

namespace LabCkf.Bench;

/// <summary>Brings the instruments to an upload's tuned values, and keeps the scope's range fitted to the level that they give.</summary>
internal sealed class BenchFollower(BenchSettings bench, Converters converters, OpticalPath optics)
{
    private double _headroomDb = bench.Signal.HeadroomDb;
    private Sighting? _lastSeen;

    // Only a change of these moves an instrument, so that a value that is merely held leaves a drift schedule free to move it.
    private TunedValues _reached = new(
        Keys.Where(key => SettingPath.Find(bench, key) is not null)
            .ToDictionary(key => key, key => SettingPath.Find(bench, key)!.Value)
    );

    /// <summary>The level that the settings now give, in dB from an arbitrary zero.</summary>
    public double LevelDb =>
        DriveDb(converters.AmplitudeVpp, _headroomDb) + optics.LaserPowerDbm - optics.AttenuationDb;

    public static double RmsVolts(IReadOnlyList<ChannelLevel> levels) =>
        Math.Sqrt(levels.Sum(level => level.RmsVolts * level.RmsVolts));

    /// <summary>Call in turn, before the upload plays. Safe to repeat after a fault.</summary>
    public async Task MoveAsync(TunedValues values, CancellationToken ct)
    {
        if (values.Settings.Count == 0)
        {
            return;
        }

        TunedValues changes = values.Only(key => values.Find(key) != _reached.Find(key));
        _reached = _reached.Only(key => changes.Find(key) is null);
        double amplitudeVpp = changes.Find(AmplitudeKey) ?? converters.AmplitudeVpp,
            headroomDb = changes.Find(HeadroomKey) ?? _headroomDb;
        double laserDbm = changes.Find(LaserKey) ?? optics.LaserPowerDbm,
            attenuationDb = changes.Find(AttenuationKey) ?? optics.AttenuationDb;
        if (laserDbm != optics.LaserPowerDbm || attenuationDb != optics.AttenuationDb)
        {
            await optics.MoveAsync(laserDbm, attenuationDb, ct);
        }

        // The last waveform plays on meanwhile, so that the meter has light to judge each step by.
        if (amplitudeVpp != converters.AmplitudeVpp || headroomDb != _headroomDb)
        {
            await optics.AllowDriveAsync(
                DriveDb(amplitudeVpp, headroomDb) - DriveDb(bench.Awg.AmplitudeVpp, bench.Signal.HeadroomDb),
                ct
            );
            converters.SetAmplitude(amplitudeVpp);
            _headroomDb = headroomDb;
        }

        _reached = values;

        // Neither noise nor a compressed signal falls with the settings, so a fall is only believed once it has been seen.
        if (_lastSeen is { } seen)
        {
            converters.FollowRange(seen.RangeVolts * Math.Pow(10, Math.Max(0, LevelDb - seen.LevelDb) / 20));
        }
    }

    /// <summary>Takes note of a good capture, made when <see cref="LevelDb"/> was <paramref name="levelDb"/>. From any thread.</summary>
    public void Saw(IReadOnlyList<ChannelLevel> levels, double levelDb) =>
        _lastSeen = new Sighting(Converters.RangeFor(levels), RmsVolts(levels), levelDb);

    /// <summary>The least that the scope should see at this level, going by the last good capture.</summary>
    public double LeastRmsVolts(double levelDb) =>
        _lastSeen is { } seen ? seen.RmsVolts * Math.Pow(10, Math.Min(0, levelDb - seen.LevelDb) / 20) : 0;

    private static double DriveDb(double amplitudeVpp, double headroomDb) =>
        BenchBounds.LevelDb(AmplitudeKey, amplitudeVpp) - headroomDb;

    private sealed record Sighting(double RangeVolts, double RmsVolts, double LevelDb);
}

using LabCkf.Dsp;
using static LabCkf.Bench.BenchParameters;

namespace LabCkf.Bench;

/// <summary>Settings of a bench that no instrument holds, such as those of a virtual bench's own link.</summary>
internal sealed record ExtraSettings(Parameters Parameters, Action<OperatingPoint> Move)
{
    public static ExtraSettings None { get; } = new(Parameters.None, _ => { });
}

/// <summary>Brings the instruments to a query's settings, and keeps the scope's range fitted to the level that they give.</summary>
internal sealed class BenchFollower(BenchSettings bench, Converters converters, OpticalPath optics)
{
    // The scope wastes its bits on a signal that has fallen by more than this.
    private const double MostFallDb = 3;

    private double _headroomDb = bench.Signal.HeadroomDb;
    private Sighting? _lastSeen;

    // On a bench whose settings never move, the range stays as it was first fitted.
    private bool _hasMoved;

    public ExtraSettings Extra { get; set; } = ExtraSettings.None;

    /// <summary>The settings have lowered the level so far that the range must be fitted to the signal afresh.</summary>
    public bool NeedsNewRange => LevelDb < _lastSeen?.LevelDb - MostFallDb;

    /// <summary>The level that the settings now give, in dB from an arbitrary zero.</summary>
    public double LevelDb =>
        DriveDb(converters.AmplitudeVpp, _headroomDb) + optics.LaserPowerDbm - optics.AttenuationDb;

    public static double RmsVolts(IReadOnlyList<ChannelLevel> levels) =>
        Math.Sqrt(levels.Sum(level => level.RmsVolts * level.RmsVolts));

    /// <summary>Call in turn, before the upload plays. Safe to repeat after a fault.</summary>
    /// <remarks>A setting that the point does not name goes back to the bench file's value.</remarks>
    public async Task MoveAsync(OperatingPoint point, CancellationToken ct)
    {
        Extra.Move(point);
        _hasMoved |= point.Settings.Keys.Any(key => OfAnyBench.Find(key) is not null);
        if (!_hasMoved)
        {
            return;
        }

        double amplitudeVpp = point.Find(AmplitudeKey) ?? bench.Awg.AmplitudeVpp;
        double headroomDb = point.Find(HeadroomKey) ?? bench.Signal.HeadroomDb;
        double laserDbm = point.Find(LaserKey) ?? bench.Laser?.PowerDbm ?? optics.LaserPowerDbm;
        double attenuationDb = point.Find(AttenuationKey) ?? bench.Attenuator?.AttenuationDb ?? optics.AttenuationDb;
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
        BenchParameters.LevelDb(AmplitudeKey, amplitudeVpp) - headroomDb;

    private sealed record Sighting(double RangeVolts, double RmsVolts, double LevelDb);
}

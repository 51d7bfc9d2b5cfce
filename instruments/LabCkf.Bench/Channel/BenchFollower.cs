using LabCkf.Dsp;
using static LabCkf.Bench.BenchParameters;

namespace LabCkf.Bench;

/// <summary>Settings of a bench that no instrument holds, such as those of a virtual bench's own link.</summary>
internal sealed record ExtraSettings(Parameters Parameters, Action<OperatingPoint> Move)
{
    public static ExtraSettings None { get; } = new(Parameters.None, _ => { });
}

/// <summary>Brings the instruments to a query's settings, and has the scope's range follow the level.</summary>
internal sealed class BenchFollower(Testbed testbed, IPlayAndCapture converters, OpticalPath optics)
{
    // The scope wastes its bits on a signal that has fallen by more than this.
    private const double MostFallDb = 3;

    // Optical instruments are set to 0.01 dB at best, and each move takes time.
    private const double LeastMoveDb = 0.005;

    private readonly BenchSettings _bench = testbed.Settings;
    private readonly Parameters _parameters = BenchParameters.Of(testbed);
    private double _headroomDb = testbed.Settings.Signal.HeadroomDb;
    private Sighting? _lastSeen;

    // On a bench whose settings never move, the range stays as it was first fitted.
    private bool _hasMoved;

    // An auxiliary setting has moved since the last good capture, and nothing says what that did to the level.
    private bool _isLevelUnknown;
    private bool _hasSeenSinceMove;

    public ExtraSettings Extra { get; set; } = ExtraSettings.None;

    /// <summary>At the bench file's strength. Null without a calibration.</summary>
    public PreEmphasis? PreEmphasis { get; set; }

    /// <summary>For the next upload. It is within the limits, and the meter has allowed it.</summary>
    public double AmplitudeVpp { get; private set; } = testbed.Settings.Awg.AmplitudeVpp;

    /// <summary>The settings have lowered the level so far, or changed it by who knows what, that the range must be
    /// fitted afresh.</summary>
    public bool NeedsNewRange => _isLevelUnknown || LevelDb < _lastSeen?.LevelDb - MostFallDb;

    /// <summary>The level that the settings now give, in dB from an arbitrary zero.</summary>
    public double LevelDb => DriveDb(AmplitudeVpp, _headroomDb) + optics.LaserPowerDbm - optics.AttenuationDb;

    public static double RmsVolts(IReadOnlyList<ChannelLevel> levels) =>
        Math.Sqrt(levels.Sum(level => level.RmsVolts * level.RmsVolts));

    /// <exception cref="BadInputException">The point sets a strength, and there is no calibration.</exception>
    public PreEmphasis? PreEmphasisAt(OperatingPoint point) =>
        point.Find(CalibrationSection.StrengthKey) is not { } strength ? PreEmphasis
        : PreEmphasis is null ? throw CalibrationSection.StrengthIsIdle()
        : PreEmphasis with { Strength = strength };

    /// <summary>Call in turn, before the upload plays. Safe to repeat after a fault.</summary>
    /// <remarks>A setting that the point does not name goes back to the bench file's value.</remarks>
    public async Task MoveAsync(OperatingPoint point, CancellationToken ct)
    {
        OperatingPoint own = point.Only(key => OfAnyBench.Find(key) is not null);
        _parameters.Require(own.Settings, "An upload");
        Extra.Move(point);
        _isLevelUnknown &= !_hasSeenSinceMove;
        if (await optics.Auxiliaries.MoveAsync(point, ct))
        {
            (_isLevelUnknown, _hasSeenSinceMove) = (true, false);
        }

        _hasMoved |= own.Settings.Count > 0 || _isLevelUnknown;
        if (!_hasMoved)
        {
            return;
        }

        double amplitudeVpp = point.Find(AmplitudeKey) ?? _bench.Awg.AmplitudeVpp;

        // A stronger pre-emphasis gives less light, just as more headroom does.
        double emphasisDb = PreEmphasis?.LevelDb - PreEmphasisAt(point)?.LevelDb ?? 0;
        double headroomDb = (point.Find(HeadroomKey) ?? _bench.Signal.HeadroomDb) + emphasisDb;
        double laserDbm = point.Find(LaserKey) ?? _bench.Laser?.PowerDbm ?? optics.LaserPowerDbm;
        double attenuationDb = point.Find(AttenuationKey) ?? _bench.Attenuator?.AttenuationDb ?? optics.AttenuationDb;
        double moveDb = Math.Abs(laserDbm - optics.LaserPowerDbm) + Math.Abs(attenuationDb - optics.AttenuationDb);
        if (moveDb >= LeastMoveDb)
        {
            await optics.MoveAsync(laserDbm, attenuationDb, ct);
        }

        // The last waveform plays on meanwhile, so that the meter has light to judge each step by.
        if (amplitudeVpp != AmplitudeVpp || headroomDb != _headroomDb)
        {
            double fileDriveDb = DriveDb(_bench.Awg.AmplitudeVpp, _bench.Signal.HeadroomDb);
            await optics.AllowDriveAsync(DriveDb(amplitudeVpp, headroomDb) - fileDriveDb, ct);
            (AmplitudeVpp, _headroomDb) = (amplitudeVpp, headroomDb);
        }

        // Neither noise nor a compressed signal falls with the settings, so a fall is believed only once seen.
        if (_lastSeen is { } seen)
        {
            converters.FollowRange(seen.RangeVolts * Math.Pow(10, Math.Max(0, LevelDb - seen.LevelDb) / 20));
        }
    }

    /// <summary>Takes note of a good capture and the <see cref="LevelDb"/> that it had. From any thread.</summary>
    public void Saw(IReadOnlyList<ChannelLevel> levels, double levelDb) =>
        (_lastSeen, _hasSeenSinceMove) = (new Sighting(Converters.RangeFor(levels), RmsVolts(levels), levelDb), true);

    /// <summary>The least that the scope should see at this level, going by the last good capture.</summary>
    public double LeastRmsVolts(double levelDb) =>
        _lastSeen is { } seen ? seen.RmsVolts * Math.Pow(10, Math.Min(0, levelDb - seen.LevelDb) / 20) : 0;

    private static double DriveDb(double amplitudeVpp, double headroomDb) =>
        BenchParameters.LevelDb(AmplitudeKey, amplitudeVpp) - headroomDb;

    private sealed record Sighting(double RangeVolts, double RmsVolts, double LevelDb);
}

namespace LabCkf.Bench;

/// <summary>The table [calibration] of a bench file.</summary>
internal sealed record CalibrationSection
{
    public const string StrengthKey = "calibration.strength";

    [Setting("file", "Where bench calibrate stores it. Left out, bench.calibration.json beside bench.toml.")]
    public string? File { get; init; }

    [Setting("use", "False sends waveforms without pre-emphasis, even if there is a calibration.")]
    public bool Use { get; init; } = true;

    [Setting("strength", "How much of the roll-off is undone: 0 is none, and 1 is all.", Min = 0, Max = 1)]
    public double Strength { get; init; } = 0.4;

    public static BadInputException StrengthIsIdle() =>
        new(
            $"'{StrengthKey}' is set or tuned, and this bench has no calibration in use. Run labckf bench calibrate "
                + "on its file, or leave the strength out: a run's constellation.csv has no tuning."
        );
}

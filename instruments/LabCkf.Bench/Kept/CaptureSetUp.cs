using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>How the bench stood when a capture was made. It is the "set_up" in the capture's file.</summary>
internal sealed record CaptureSetUp
{
    public const int CurrentVersion = 1;

    [Setting("version", "The version of the file's format.", Min = 1, Max = CurrentVersion)]
    public int Version { get; init; } = CurrentVersion;

    [Setting("time", "When it was kept, in UTC.")]
    public string Time { get; init; } = "";

    [Setting("signal", "As in a bench file.")]
    public required SignalSection Signal { get; init; }

    [Setting("bench", "The bench file's values, by their dotted keys.")]
    public required IReadOnlyDictionary<string, double> Bench { get; init; }

    [Setting("tuned", "The values that took their place.")]
    public required IReadOnlyDictionary<string, double> Tuned { get; init; }

    [Setting("predistortion_curve", "As in run.json.", Min = -1e3, Max = 1e3)]
    public double[]? Curve { get; init; }

    [Setting("predistortion_fir", "As in run.json.", Min = -1e3, Max = 1e3)]
    public double[]? Fir { get; init; }

    [Setting("probes_predistortion", "True if the frames were a tuner's probes, each with another pre-distortion.")]
    public bool ProbesPredistortion { get; init; }

    /// <summary>What the query asked for.</summary>
    public OperatingPoint Point => new(Tuned, Curve is null || Fir is null ? null : new Predistortion(Curve, Fir));

    /// <summary>The same for two captures exactly if they show the link at the same settings.</summary>
    public string Identity =>
        SettingsJson.ToJson(Signal).ToJsonString() + Sorted(new OperatingPoint(Bench).With(Point));

    /// <summary>The settings of the carrier recovery are left out, since they act on no instrument.</summary>
    public CaptureSetUp At(OperatingPoint point) =>
        this with
        {
            Tuned = point.Only(key => !RecoverySettings.Owns(key)).Settings,
            Curve = point.Predistortion?.Curve.ToArray(),
            Fir = point.Predistortion?.Fir.ToArray(),
        };

    private static string Sorted(OperatingPoint point) =>
        (
            point with
            {
                Settings = new SortedDictionary<string, double>(point.Settings.ToDictionary(), StringComparer.Ordinal),
            }
        ).Describe();
}

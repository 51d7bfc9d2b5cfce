using LabCkf.Bench;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Keeps a run to the calibration that it began with, or to none, whatever is measured later.</summary>
internal static class RunCalibration
{
    /// <summary>In a run's equipment: when its calibration was measured. Null or absent if it has none.</summary>
    public const string Key = "calibration";

    /// <summary>The bench's own for new work, and the run's copy for a run that has begun.</summary>
    /// <param name="runFolder">Null when nothing is recorded.</param>
    public static Calibration? For(BenchFile bench, string? runFolder, Action<ChannelEvent> report)
    {
        if (!HasBegun(runFolder))
        {
            Calibration? own = Calibration.Of(bench);
            if (own is not null)
            {
                report(new(EventKind.Note, $"The pre-emphasis is from the calibration of {own.Measured}."));
            }

            return own;
        }

        return bench.Settings.Calibration.Use ? Kept(runFolder!, RunManifest.Read(runFolder!)) : null;
    }

    /// <summary>Null if the run began with none.</summary>
    public static Calibration? Kept(string runFolder, RunManifest manifest)
    {
        string path = Path.Combine(runFolder, RunFolder.CalibrationName);
        return manifest.Equipment.FirstOrDefault()?.Setup?[Key] is not { } measured ? null
            : File.Exists(path) ? Calibration.Load(path)
            : throw new BadInputException(
                $"{path} is missing. Put the bench's calibration of {measured} in its place."
            );
    }

    /// <summary>Call before the run records its equipment.</summary>
    public static void Keep(Calibration? calibration, string? runFolder)
    {
        if (runFolder is not null && !HasBegun(runFolder))
        {
            calibration?.Save(Path.Combine(runFolder, RunFolder.CalibrationName));
        }
    }

    private static bool HasBegun(string? runFolder) =>
        runFolder is not null && RunManifest.IsIn(runFolder) && RunManifest.Read(runFolder).Equipment.Count > 0;
}

using LabCkf.Wiring;

namespace LabCkf.Api;

/// <summary>What the calibration of a bench found.</summary>
public sealed class BenchCalibrationResult
{
    internal BenchCalibrationResult(CalibrationReport report) =>
        (Problem, File, Json) = (report.Problem, report.StoredAt, report.ToJson().ToJsonString());

    /// <summary>Why the calibration was not stored. Null if it was.</summary>
    public string? Problem { get; }

    /// <summary>The full path of the stored calibration. Null if there is a <see cref="Problem"/>.</summary>
    public string? File { get; }

    /// <summary>All that the command prints with --json, such as each tributary's skew and bandwidth.</summary>
    public string Json { get; }
}

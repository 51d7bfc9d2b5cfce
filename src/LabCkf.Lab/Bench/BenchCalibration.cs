using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Measures a bench's transmitter, and stores the result beside the bench file, which is only read.</summary>
internal sealed class BenchCalibration
{
    private readonly Experiment _experiment;
    private readonly LabContext _context;
    private readonly string _folder;

    /// <param name="named">As for <see cref="BenchVisit.Load"/>.</param>
    public BenchCalibration(string? named, Request request, LabContext context)
    {
        request
            .Without(RequestKey.Bench, RequestKey.Polarisations, RequestKey.Seed, RequestKey.Out, SweepFile.SnrKey)
            .Refuse("in bench calibrate");
        _experiment = BenchVisit.Load(named, request, context);
        _context = context;
        _folder = request.Text(RequestKey.Out) ?? "bench-calibration";
    }

    /// <summary>Told the findings before the plots are written, so that a folder's fault does not cost them.</summary>
    public Action<CalibrationReport>? OnMeasured { get; init; }

    public async Task<CalibrationReport> RunAsync(CancellationToken cancellation)
    {
        CalibrationReport report = await BenchVisit.RunAsync(
            _experiment,
            _context,
            (testbed, seed) => MeasureAsync(testbed, seed, cancellation),
            cancellation
        );
        OnMeasured?.Invoke(report);
        report.SaveResponse();
        return report;
    }

    /// <summary>The last file is kept under another name, whatever it holds.</summary>
    private static void Store(Calibration calibration, string path)
    {
        Directory.CreateDirectory(ExperimentLoader.FolderOf(path));
        if (File.Exists(path))
        {
            byte[] earlier = File.ReadAllBytes(path);
            AtomicFile.Write(Path.ChangeExtension(path, "previous.json"), stream => stream.Write(earlier));
        }

        calibration.Save(path);
    }

    private async Task<CalibrationReport> MeasureAsync(Testbed testbed, ulong seed, CancellationToken ct)
    {
        // A virtual bench that starts with a command ends with it, so nothing can use its calibration.
        string path = _experiment.ReachesOutside
            ? Calibration.PathOf(testbed.File)
            : Path.Combine(_folder, Calibration.FileName);
        using BenchSession session = await BenchSession.StartAsync(testbed, BenchDsp.Of(testbed.File), seed, ct);
        string now = FormattableString.Invariant($"{_context.Clock.GetUtcNow():yyyy-MM-dd HH:mm:ss} UTC");
        CalibrationTrial trial = await new Calibrator(session, seed).RunAsync(now, ct);
        await testbed.CloseAsync();
        var report = new CalibrationReport(trial, testbed.Settings, _folder)
        {
            IsUsedLater = _experiment.ReachesOutside,
        };
        if (report.Problem is null)
        {
            Store(trial.Calibration, path);
            report.StoredAt = Path.GetFullPath(path);
        }

        return report;
    }
}

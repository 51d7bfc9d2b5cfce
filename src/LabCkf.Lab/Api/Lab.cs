using LabCkf.Runs;
using LabCkf.Wiring;

namespace LabCkf.Api;

/// <summary>What the labckf command does, from a program. It reads and writes the same files and run folders.</summary>
/// <remarks>
/// Every call throws <see cref="ArgumentException"/> for input that cannot be used, and <see cref="IOException"/> if a
/// bench, an external program or the disk fails. A call returns or throws only after it has made any bench safe.
/// Ctrl-C, or any other signal to stop, cancels it and keeps the process alive until then.
/// </remarks>
public sealed class Lab
{
    /// <summary>Names and times the runs. A bench's locks, ramps and waits keep to the system's clock.</summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>Told of each stage and message, from any thread. Without it, messages go to standard error.</summary>
    public IProgress<LabProgress>? Progress { get; init; }

    internal Catalog Catalog { get; init; } = BuiltIn.Catalog;

    /// <summary>Trains and tests a constellation, as <c>labckf train</c> does.</summary>
    public Task<RunResult> TrainAsync(LabOptions? options = null, CancellationToken cancellation = default) =>
        RunAsync(options, TrainWork.RunAsync, cancellation);

    /// <summary>Scores a constellation on a channel, or scores recorded data, as <c>labckf evaluate</c> does.</summary>
    /// <param name="constellation">
    /// "qam", "ipm", a file of points or a run's folder. With the setting "capture", the export's folder. With
    /// "received" it may be null.
    /// </param>
    public Task<RunResult> EvaluateAsync(
        string? constellation,
        LabOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        RunAsync(
            options,
            (request, lab, stop) => EvaluateWork.RunAsync(constellation, request, lab, stop),
            cancellation
        );

    /// <summary>Keeps a constellation good while the link drifts, until a limit in [stop] or until cancelled.</summary>
    /// <param name="start">"qam", "ipm", a file of points or a run's folder.</param>
    public Task<RunResult> TrackAsync(
        string start,
        LabOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentException.ThrowIfNullOrEmpty(start);
        return RunAsync(options, (request, lab, stop) => TrackWork.RunAsync(start, request, lab, stop), cancellation);
    }

    /// <summary>Carries on with a stored run. The setting "stop.iterations" makes it longer.</summary>
    public Task<RunResult> ResumeAsync(
        string folder,
        LabOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentException.ThrowIfNullOrEmpty(folder);
        return RunAsync(options, (request, lab, stop) => ResumeWork.RunAsync(folder, request, lab, stop), cancellation);
    }

    /// <summary>Runs the missing cells of a sweep in this process. A cell that fails does not stop the rest.</summary>
    public Task<SweepSummary> SweepAsync(
        string sweepFile,
        LabOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentException.ThrowIfNullOrEmpty(sweepFile);
        return LabCall.RunAsync(
            this,
            options,
            async (request, lab, stop) =>
                new SweepSummary(await SweepWork.Load(sweepFile, request, lab).RunAsync(stop)),
            cancellation
        );
    }

    /// <summary>Writes a constellation's files and a waveform to play, as <c>labckf export</c> does.</summary>
    /// <param name="source">"qam", "ipm", a file of points or a run's folder.</param>
    /// <returns>The full path of the folder written.</returns>
    public Task<string> ExportAsync(string source, LabOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(source);
        return LabCall.RunAsync(
            this,
            options,
            (request, lab, _) => Task.FromResult(Path.GetFullPath(ExportWork.Run(source, request, lab).Folder)),
            cancellation
        );
    }

    /// <summary>Sends QAM through a bench and finds what to fix, as <c>labckf bench check</c> does.</summary>
    /// <param name="bench">A bench file, or "virtual".</param>
    public Task<BenchCheckResult> CheckBenchAsync(
        string bench,
        LabOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentException.ThrowIfNullOrEmpty(bench);
        return LabCall.RunAsync(
            this,
            options,
            async (request, lab, stop) =>
                new BenchCheckResult(await new BenchCheck(bench, request, lab).RunAsync(stop)),
            cancellation
        );
    }

    /// <summary>Measures the transmitter and stores a pre-emphasis, as <c>labckf bench calibrate</c> does.</summary>
    /// <param name="bench">A bench file, or "virtual".</param>
    public Task<BenchCalibrationResult> CalibrateBenchAsync(
        string bench,
        LabOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentException.ThrowIfNullOrEmpty(bench);
        return LabCall.RunAsync(
            this,
            options,
            async (request, lab, stop) =>
                new BenchCalibrationResult(await new BenchCalibration(bench, request, lab).RunAsync(stop)),
            cancellation
        );
    }

    /// <summary>Loops QAM as <c>labckf bench play</c> does, until cancelled or for the setting "captures".</summary>
    /// <param name="bench">A bench file, or "virtual".</param>
    /// <param name="show">Is given each capture's reading. The next capture waits for it.</param>
    public Task PlayBenchAsync(
        string bench,
        Action<BenchReading> show,
        LabOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentException.ThrowIfNullOrEmpty(bench);
        ArgumentNullException.ThrowIfNull(show);
        return LabCall.RunAsync(
            this,
            options,
            (request, lab, stop) =>
                new BenchPlay(bench, request, lab).RunAsync(reading => show(new BenchReading(reading)), stop),
            cancellation
        );
    }

    private Task<RunResult> RunAsync(LabOptions? options, LabWork<WorkResult> work, CancellationToken cancellation) =>
        LabCall.RunAsync(
            this,
            options,
            async (request, lab, stop) => new RunResult(await work(request, lab, stop)),
            cancellation
        );
}

using LabCkf.Dsp;

namespace LabCkf.Bench;

/// <summary>An AWG and a scope, or whatever stands in for them. It has one caller at a time.</summary>
/// <remarks>
/// Limits, retries and the safe state are the caller's. To have a step repeated, throw an error that
/// <see cref="RetryBudget.IsWorthRepeating"/>.
/// </remarks>
internal interface IPlayAndCapture
{
    UploadPlan Plan { get; }

    /// <summary>Loops the waveform until the next is given.</summary>
    /// <param name="amplitudeVpp">At full scale. It is within the limits.</param>
    Task PlayAsync(Upload upload, double amplitudeVpp, CancellationToken ct);

    /// <summary>Whether the last waveform is still on the outputs. False after a power cycle.</summary>
    Task<bool> IsPlayingAsync(CancellationToken ct);

    /// <param name="samples">The least for each channel.</param>
    Task<Capture> CaptureAsync(int samples, CancellationToken ct);

    /// <summary>Fits the scope's range to what is playing.</summary>
    Task FitRangeAsync(CancellationToken ct) => Task.CompletedTask;

    /// <summary>Keeps the scope's range near this one, from the next capture on.</summary>
    void FollowRange(double wantedVolts) { }
}

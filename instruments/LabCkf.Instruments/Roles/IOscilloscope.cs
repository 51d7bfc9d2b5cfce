namespace LabCkf.Instruments;

/// <summary>A real-time oscilloscope that takes single shots.</summary>
public interface IOscilloscope : IInstrument
{
    ScopeCapabilities Capabilities { get; }

    /// <summary>
    /// Applies the settings and returns them as read back. A scope snaps to its own steps, so rate, length and
    /// range may come back larger. If it has no step as large, the call is refused and names what the scope gave.
    /// </summary>
    Task<ScopeSettings> ConfigureAsync(ScopeSettings settings, CancellationToken ct);

    /// <summary>
    /// Makes one new acquisition and reads every configured channel from it. Settings that the instrument has
    /// lost since <see cref="ConfigureAsync"/> are restored first.
    /// </summary>
    Task<Capture> CaptureAsync(CancellationToken ct);
}

/// <param name="Channels">Inputs as numbered on the front panel.</param>
/// <param name="SampleRateHz">Samples a second on each channel.</param>
/// <param name="RecordLength">Samples in a capture, on each channel.</param>
/// <param name="FullScaleVolts">The height of the screen, which is centred on 0 V.</param>
public sealed record ScopeSettings(
    IReadOnlyList<int> Channels,
    double SampleRateHz,
    int RecordLength,
    double FullScaleVolts
)
{
    /// <summary>Null captures at once, without waiting for an edge.</summary>
    public EdgeTrigger? Trigger { get; init; }
}

/// <summary>Waits for the signal on an input to cross a level.</summary>
public sealed record EdgeTrigger(int Channel, double LevelVolts);

/// <summary>
/// The outer limits of a scope. Options and the channels in use can narrow them, which configuring reveals.
/// </summary>
public sealed record ScopeCapabilities
{
    public required int ChannelCount { get; init; }

    public required ValueRange SampleRateHz { get; init; }

    public required int MaxRecordLength { get; init; }

    public required ValueRange FullScaleVolts { get; init; }
}

/// <summary>
/// One acquisition. The traces have the record length that was read back, and are in the order of the configured
/// channels.
/// </summary>
public sealed record Capture(double SampleIntervalSeconds, IReadOnlyList<ChannelTrace> Traces);

/// <param name="Channel">The input's number.</param>
/// <param name="Volts">The samples. The caller owns them.</param>
/// <param name="StartSeconds">The time of the first sample, from the trigger.</param>
/// <param name="ClippedSamples">How many samples lie at or beyond the edge of the range.</param>
public sealed record ChannelTrace(int Channel, Memory<float> Volts, double StartSeconds, int ClippedSamples);

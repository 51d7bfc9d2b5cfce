namespace LabCkf.Instruments;

/// <summary>An arbitrary waveform generator that loops one waveform on each of its channels.</summary>
public interface IAwg : IInstrument
{
    AwgCapabilities Capabilities { get; }

    /// <summary>Switches the outputs off, applies the settings and returns them as read back.</summary>
    Task<AwgSettings> ConfigureAsync(AwgSettings settings, CancellationToken ct);

    /// <summary>
    /// Uploads one waveform for each configured channel, switches those outputs on and loops the waveforms in step.
    /// Settings that the instrument has lost since <see cref="ConfigureAsync"/> are restored first.
    /// </summary>
    /// <param name="waveforms">
    /// Equally long, with samples in -1..+1, which spans the amplitude. Others are refused.
    /// </param>
    /// <param name="ct">Cancels the upload.</param>
    Task PlayAsync(IReadOnlyList<ReadOnlyMemory<float>> waveforms, CancellationToken ct);

    /// <summary>Switches every output off and stops. Needs no configuration.</summary>
    Task StopAsync(CancellationToken ct);

    /// <summary>The outputs that are switched on, in rising order. A power cycle leaves none.</summary>
    Task<IReadOnlyList<int>> ReadOutputsOnAsync(CancellationToken ct);
}

/// <param name="Channels">Outputs as numbered on the front panel, for example I then Q.</param>
/// <param name="SampleRateHz">The rate at which waveform samples are played.</param>
/// <param name="AmplitudeVpp">Peak-to-peak volts into 50 ohm for samples of ±1. The offset is zero.</param>
public sealed record AwgSettings(IReadOnlyList<int> Channels, double SampleRateHz, double AmplitudeVpp);

/// <summary>What an AWG accepts. Lengths count samples on one channel.</summary>
public sealed record AwgCapabilities
{
    public required int ChannelCount { get; init; }

    /// <summary>
    /// The usable outputs by front-panel number. They count from 1, except that a two-channel M819xA has 1 and 4.
    /// </summary>
    public IReadOnlyList<int> Outputs
    {
        get => field ?? [.. Enumerable.Range(1, ChannelCount)];
        init;
    }

    /// <summary>One range for each band of the clock, in rising order.</summary>
    public required IReadOnlyList<ValueRange> SampleRatesHz { get; init; }

    /// <summary>A waveform's length is a multiple of this.</summary>
    public required int Granularity { get; init; }

    public required int MinLength { get; init; }

    public required int MaxLength { get; init; }

    public required int DacBits { get; init; }

    public required ValueRange AmplitudeVpp { get; init; }
}

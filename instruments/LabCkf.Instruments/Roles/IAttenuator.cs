namespace LabCkf.Instruments;

/// <summary>
/// A variable optical attenuator. A setter waits until the instrument has settled and returns what it reads back.
/// </summary>
public interface IAttenuator : IInstrument
{
    ValueRange AttenuationRangeDb { get; }

    Task<AttenuatorState> ReadStateAsync(CancellationToken ct);

    Task<double> SetAttenuationAsync(double attenuationDb, CancellationToken ct);

    Task<double> SetWavelengthAsync(double wavelengthNm, CancellationToken ct);

    /// <summary>
    /// Passes or blocks the light. Opening fails if the attenuation has fallen below the last one set,
    /// as it may after a power cycle: set it again first.
    /// </summary>
    Task SetShutterAsync(bool open, CancellationToken ct);
}

public sealed record AttenuatorState(double AttenuationDb, double WavelengthNm, bool ShutterOpen);

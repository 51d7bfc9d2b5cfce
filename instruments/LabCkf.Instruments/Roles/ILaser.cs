namespace LabCkf.Instruments;

/// <summary>
/// A tunable laser. Only <see cref="SetOutputAsync"/> switches it on. Setters return what they read back.
/// </summary>
public interface ILaser : IInstrument
{
    ValueRange PowerRangeDbm { get; }

    ValueRange WavelengthRangeNm { get; }

    Task<LaserState> ReadStateAsync(CancellationToken ct);

    Task<double> SetPowerAsync(double powerDbm, CancellationToken ct);

    Task<double> SetWavelengthAsync(double wavelengthNm, CancellationToken ct);

    /// <summary>
    /// Switches the light on or off. Switching on is never retried, and fails if the power has risen above
    /// the last one set, as it may after a power cycle: set it again first.
    /// </summary>
    Task SetOutputAsync(bool emit, CancellationToken ct);
}

/// <param name="PowerDbm">The set power, whether or not the laser is on.</param>
/// <param name="WavelengthNm">The set wavelength.</param>
/// <param name="IsOn">Whether it emits.</param>
public sealed record LaserState(double PowerDbm, double WavelengthNm, bool IsOn);

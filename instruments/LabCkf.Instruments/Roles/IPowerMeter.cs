namespace LabCkf.Instruments;

/// <summary>An optical power meter.</summary>
public interface IPowerMeter : IInstrument
{
    /// <summary>Sets the wavelength that readings are calibrated for, and returns it as read back.</summary>
    Task<double> SetWavelengthAsync(double wavelengthNm, CancellationToken ct);

    /// <summary>Makes a new measurement. Darkness reads as a very low power, or as negative infinity.</summary>
    Task<double> ReadPowerDbmAsync(CancellationToken ct);
}

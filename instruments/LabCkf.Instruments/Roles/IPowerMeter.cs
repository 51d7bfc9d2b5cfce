namespace LabCkf.Instruments;

/// <summary>An optical power meter.</summary>
public interface IPowerMeter : IInstrument
{
    /// <summary>Sets the wavelength that readings are calibrated for, and returns it as read back.</summary>
    Task<double> SetWavelengthAsync(double wavelengthNm, CancellationToken ct);

    /// <summary>The wavelength that readings are calibrated for. Null if the driver cannot tell.</summary>
    Task<double?> ReadWavelengthNmAsync(CancellationToken ct) => Task.FromResult<double?>(null);

    /// <summary>How many inputs the sensor in this slot has. Null if the meter did not say.</summary>
    Task<int?> CountInputsAsync(CancellationToken ct) => Task.FromResult<int?>(1);

    /// <summary>Makes a new measurement. Darkness reads as a very low power, or as negative infinity.</summary>
    Task<double> ReadPowerDbmAsync(CancellationToken ct);
}

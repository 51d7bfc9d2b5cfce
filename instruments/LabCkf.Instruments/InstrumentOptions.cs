using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>What a resource string does not say.</summary>
public sealed record InstrumentOptions
{
    public LinkOptions Link { get; init; } = new();

    /// <summary>The slot or port of an optical instrument that has several. Null takes the model's first.</summary>
    public int? Slot { get; init; }

    /// <summary>The input of a dual power sensor, 1 or 2. Null takes the first.</summary>
    public int? Input { get; init; }

    /// <summary>
    /// Drives the instrument as this model, for one that is compatible but not recognised. Null asks the instrument.
    /// </summary>
    public string? Model { get; init; }

    /// <summary>
    /// Plays from an M8195A's extended memory: far longer waveforms on outputs 1 and 4, at half the rate. With
    /// an <see cref="AwgOutputCount"/> above two, on all four at a quarter.
    /// </summary>
    public bool ExtendedMemory { get; init; }

    /// <summary>The most outputs of an AWG that will play at once. Its memory and rates may depend on that.</summary>
    public int AwgOutputCount { get; init; } = 2;

    /// <summary>
    /// Unlocks an N777xC or 816x laser just before it is switched on. Null leaves a locked laser locked.
    /// </summary>
    public string? LaserUnlockCode { get; init; }

    /// <summary>The signal's whole width, for a spectrum analyser.</summary>
    internal double? SignalBandHz { get; init; }

    /// <summary>Where a spectrum analyser looks for the signal. Null takes the centre that it is set to.</summary>
    internal double? WavelengthNm { get; init; }
}

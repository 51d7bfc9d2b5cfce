namespace LabCkf.Instruments;

/// <summary>
/// An instrument with settings or readings of its own, such as a bias controller or a spectrum analyser. It only
/// carries values: limits, ramps and the safe state are the bench's work. A switch is a setting of 0 or 1.
/// </summary>
internal interface IAuxiliary : IInstrument
{
    /// <summary>What it can be set to, by the setting's name.</summary>
    IReadOnlyDictionary<string, ValueRange> Settings { get; }

    IReadOnlyCollection<string> Readings { get; }

    /// <summary>Returns once the value has taken effect, and throws if it has not.</summary>
    Task SetAsync(string setting, double value, CancellationToken ct);

    /// <summary>One that cannot be asked gives the last value set, or null before the first.</summary>
    Task<double?> ReadSettingAsync(string setting, CancellationToken ct);

    /// <summary>Makes a new measurement. It is infinite beyond the range, and NaN if there is none.</summary>
    Task<double> MeasureAsync(string reading, CancellationToken ct);
}

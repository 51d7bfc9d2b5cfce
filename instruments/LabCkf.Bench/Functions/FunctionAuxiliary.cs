using LabCkf.Instruments;

namespace LabCkf.Bench;

/// <summary>Calls the caller's setter, and returns once it has.</summary>
/// <param name="isSafeState">It is part of the safe state, and so is made even after a stop or a failure.</param>
internal delegate void SetFunction(string setting, double value, bool isSafeState);

/// <summary>An instrument whose settings and readings are each a function of the caller's.</summary>
/// <param name="names">Those that have a function. The bench file says which are settings.</param>
internal sealed class FunctionAuxiliary(
    IReadOnlyCollection<string> names,
    SetFunction set,
    Func<string, double> measure
) : IAuxiliary
{
    // A value that is on its way must not arrive after the safe one.
    private readonly Lock _turn = new();
    private readonly Dictionary<string, double?> _lastSet = [];

    // The last call for each of these did not return, and may or may not have taken effect.
    private readonly HashSet<string> _inDoubt = [];

    public InstrumentIdentity Identity { get; } = new("", "functions of the caller's", "", "");

    public IReadOnlyDictionary<string, ValueRange> Settings { get; } =
        names.ToDictionary(name => name, _ => new ValueRange(double.MinValue, double.MaxValue));

    public IReadOnlyCollection<string> Readings => names;

    public Task SetAsync(string setting, double value, CancellationToken ct)
    {
        lock (_turn)
        {
            ct.ThrowIfCancellationRequested();
            Set(setting, value);
        }

        return Task.CompletedTask;
    }

    public Task<double?> ReadSettingAsync(string setting, CancellationToken ct)
    {
        lock (_turn)
        {
            double? last = _lastSet.GetValueOrDefault(setting);

            // A run repeats the step that failed. The safe state may turn back, and must know from where.
            if (Interlock.IsForSafeState && _inDoubt.Contains(setting) && last is { } known)
            {
                Set(setting, known);
            }

            return Task.FromResult(last);
        }
    }

    public Task<double> MeasureAsync(string reading, CancellationToken ct) => Task.Run(() => measure(reading), ct);

    public ValueTask DisposeAsync() => default;

    private void Set(string setting, double value)
    {
        _inDoubt.Add(setting);
        set(setting, value, Interlock.IsForSafeState);
        _inDoubt.Remove(setting);
        _lastSet[setting] = value;
    }
}

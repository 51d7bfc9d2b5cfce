using System.Collections.Concurrent;

namespace LabCkf.VirtualBench;

/// <summary>A value that an instrument holds for each channel, and forgets at a reset.</summary>
internal sealed class DeviceSetting<T>(Func<int, T> initial)
{
    private readonly ConcurrentDictionary<int, T> _values = new();

    /// <summary>Sees (channel, requested value) before it is stored. It may refuse it or return another.</summary>
    public Func<int, T, T> Accept { get; set; } = (_, value) => value;

    /// <summary>For a setting that all channels share.</summary>
    public T Value
    {
        get => this[1];
        set => this[1] = value;
    }

    public T this[int channel]
    {
        get => _values.TryGetValue(channel, out T? value) ? value : initial(channel);
        set => _values[channel] = value;
    }

    public void Request(int channel, T value) => this[channel] = Accept(channel, value);

    public void Reset() => _values.Clear();
}

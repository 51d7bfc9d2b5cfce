namespace LabCkf.VirtualBench;

/// <summary>The state of an attenuator's first slot, which is the one in a bench's light path.</summary>
internal abstract class VirtualAttenuator(int[] slots, VirtualQuirks quirks, DeviceDialect dialect)
    : OpticalDevice(slots, quirks, dialect)
{
    private readonly RecentItems<double> _history = new();

    /// <summary>The loss in the path, without any offset added to the display.</summary>
    public abstract double AttenuationDb { get; }

    public abstract bool IsOpen { get; }

    public abstract double WavelengthM { get; set; }

    /// <summary>Every attenuation that was set, in order.</summary>
    public IReadOnlyList<double> AttenuationHistoryDb => _history.Snapshot();

    /// <summary>The light at the input, in dBm.</summary>
    public Func<double> Source { get; set; } = () => 0;

    protected double MovingTo(int slot, double attenuationDb)
    {
        if (slot == FirstChannel)
        {
            _history.Add(attenuationDb);
        }

        return Moving(attenuationDb);
    }
}

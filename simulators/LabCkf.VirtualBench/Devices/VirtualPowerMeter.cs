namespace LabCkf.VirtualBench;

/// <summary>Keysight N7744A and 8163B. Every slot sees the same light.</summary>
internal sealed class VirtualPowerMeter : OpticalDevice
{
    public VirtualPowerMeter(string model, int slots, VirtualQuirks quirks)
        : base([.. Enumerable.Range(1, slots)], quirks, Lightwave(quirks))
    {
        AddLightwaveCommands(model);
        AddPowerMeter(_ => Source?.Invoke() ?? InputDbm);
    }

    /// <summary>The light that it measures, unless it has a <see cref="Source"/>.</summary>
    public double InputDbm { get; set; } = -10;

    public Func<double>? Source { get; set; }
}

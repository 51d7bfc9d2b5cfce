namespace LabCkf.VirtualBench;

/// <summary>What one output plays, in a loop: volts = offset + sample × amplitude / 2, into 50 Ω.</summary>
internal sealed record AwgOutput(float[] Samples, double SampleRateHz, double AmplitudeVpp, double OffsetV)
{
    /// <summary>How far it runs behind the other outputs, if they were not started together.</summary>
    public int LagSamples { get; init; }
}

internal abstract class VirtualAwg(int channels, VirtualQuirks quirks, DeviceDialect dialect)
    : VirtualDevice(quirks, dialect)
{
    public int Channels => channels;

    public abstract bool IsRunning { get; }

    /// <summary>The rate as set, before any divider.</summary>
    public abstract double SampleRateHz { get; }

    public abstract bool IsOutputOn(int channel);

    public abstract double AmplitudeVpp(int channel);

    /// <summary>A copy of what the output plays; null if it is off, stopped or empty.</summary>
    public AwgOutput? Output(int channel)
    {
        lock (Gate)
        {
            return LiveOutput(channel) is { } output ? output with { Samples = [.. output.Samples] } : null;
        }
    }

    /// <summary>As <see cref="Output"/> without the copy, for a caller that holds the gate while it reads.</summary>
    public AwgOutput? LiveOutput(int channel) =>
        channel >= 1 && channel <= channels && IsRunning && IsOutputOn(channel) ? Playing(channel) : null;

    protected static float[] NewSamples(long length) =>
        length <= MaxSamples ? new float[length] : throw DeviceException.OutOfMemory();

    protected static void RequireFullScale(ReadOnlySpan<float> samples)
    {
        foreach (float sample in samples)
        {
            if (!(Math.Abs(sample) <= 1))
            {
                throw DeviceException.OutOfRange("a sample is beyond full scale");
            }
        }
    }

    protected abstract AwgOutput? Playing(int channel);

    protected override void RequireChannel(int channel)
    {
        if (channel < 1 || channel > channels)
        {
            throw DeviceException.HeaderSuffix();
        }
    }
}

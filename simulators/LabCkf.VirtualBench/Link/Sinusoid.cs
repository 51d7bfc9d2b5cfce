namespace LabCkf.VirtualBench;

/// <summary>A slow swing, as a function of the sample's number. The default is no swing.</summary>
internal readonly record struct Sinusoid(double Peak, double CyclesPerSample, double StartCycles)
{
    private const int ChordsPerCycle = 256;

    /// <summary>A run of samples over which a straight line errs by under 10⁻⁴ of the peak.</summary>
    public int StraightSamples =>
        Peak == 0 ? int.MaxValue : (int)Math.Clamp(1 / (ChordsPerCycle * CyclesPerSample), 1, 256);

    public double At(int sample) => Peak * double.SinPi(2 * (StartCycles + (sample * CyclesPerSample)));

    /// <summary>The mean change from one sample to the next.</summary>
    public double Slope(int first, int count) => (At(first + count) - At(first)) / count;
}

namespace LabCkf.Dsp;

/// <summary>One acquisition of the scope.</summary>
/// <param name="Volts">I and Q, or XI, XQ, YI and YQ.</param>
/// <param name="ClippedSamples">Samples at the ends of the ADC's range, over all channels.</param>
internal sealed record Capture(IReadOnlyList<float[]> Volts, double SampleIntervalSeconds, long ClippedSamples = 0)
{
    public int Length => Volts.Min(channel => channel.Length);

    public double ClippedFraction => ClippedSamples / Math.Max(1.0, Volts.Sum(channel => (double)channel.Length));

    public double SamplesPerSymbol(SignalFormat format) => 1 / (SampleIntervalSeconds * format.SymbolRateHz);
}

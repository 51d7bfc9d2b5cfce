namespace LabCkf.Dsp;

/// <summary>One looping waveform for the AWG, and what the receiver needs to know about it.</summary>
/// <param name="I">Samples from −1 to 1 at the plan's AWG rate.</param>
/// <param name="ClippedSamples">Samples of I and Q together that were beyond full scale.</param>
/// <param name="CaptureSamples">The samples to ask of each scope channel.</param>
internal sealed record Upload(
    SignalFormat Format,
    SymbolLoop Loop,
    float[] I,
    float[] Q,
    int ClippedSamples,
    int CaptureSamples
)
{
    /// <summary>Null if unknown. On a still carrier, only this tells a mean from the scope's own offset.</summary>
    public Coupling? Coupling { get; init; }

    public double ClippedFraction => ClippedSamples / (2.0 * I.Length);
}

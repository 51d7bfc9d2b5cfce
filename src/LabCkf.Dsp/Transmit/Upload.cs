namespace LabCkf.Dsp;

/// <summary>One looping waveform for the AWG, and what the receiver needs to know about it.</summary>
/// <param name="Loop">With two polarisations, that of X.</param>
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

    /// <summary>The capture is known to hold the preamble and the frames, though not the whole loop.</summary>
    public bool IsCapturedInPart { get; init; }

    /// <summary>
    /// With <see cref="Multiplexing.FourOutputs"/>, what the outputs YI and YQ play while XI and XQ play this one.
    /// It has the same format and length, and a preamble, guards, frames and filler of its own. Its loop has no frames
    /// when the upload had too few to share.
    /// </summary>
    public Upload? Y { get; init; }

    /// <summary>The waveforms that the AWG plays at once: this one, and any <see cref="Y"/>.</summary>
    public IReadOnlyList<Upload> Waveforms => Y is null ? [this] : [this, Y];

    /// <summary>The samples of each AWG output: I and Q, or XI, XQ, YI and YQ.</summary>
    public IReadOnlyList<float[]> Outputs => Y is null ? [I, Q] : [I, Q, Y.I, Y.Q];

    /// <summary>
    /// The loop that each polarisation carries, X first. An emulator's are one loop twice: X is the copy that arrives
    /// first, and Y comes later by a delay of under half a loop, which the receiver must find.
    /// </summary>
    /// <remarks>
    /// <see cref="Reception.Frames"/> holds all the frames of the first loop in order, and then all of the second.
    /// With two loops each frame is tagged with its <see cref="ReceivedFrame.Polarisation"/>, and with one it is not.
    /// So an emulator gives every frame twice. Each is equalised from its own copy: the two are never combined.
    /// </remarks>
    public IReadOnlyList<SymbolLoop> Loops =>
        Format.Multiplexing == Multiplexing.DelayAndAdd ? [Loop, Loop] : [.. Waveforms.Select(each => each.Loop)];

    /// <summary>Over all outputs.</summary>
    public double ClippedFraction => Waveforms.Sum(each => each.ClippedSamples) / ((double)Outputs.Count * I.Length);
}

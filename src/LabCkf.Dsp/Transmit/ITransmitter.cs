namespace LabCkf.Dsp;

/// <summary>The transmitter's DSP: frames in, a looping waveform out. It touches no instrument.</summary>
internal interface ITransmitter
{
    /// <remarks>Safe from several threads at once.</remarks>
    Upload Shape(UploadRequest request);
}

/// <summary>What one upload is to carry.</summary>
/// <param name="Frames">As they go on the line, in order. Frames 2k and 2k + 1 are received side by side.</param>
/// <param name="PreambleSeed">Unlike that of any waveform that the AWG or the scope may still hold.</param>
internal sealed record UploadRequest(
    UploadPlan Plan,
    IReadOnlyList<Frame> Frames,
    ulong PreambleSeed,
    Predistortion? Predistortion = null
)
{
    /// <summary>With <see cref="Multiplexing.FourOutputs"/>: those of Y, while <see cref="Frames"/> go on X.</summary>
    public IReadOnlyList<Frame> FramesOnY { get; init; } = [];

    /// <summary>In place of the plan's.</summary>
    public double? HeadroomDb { get; init; }

    /// <summary>It follows any pre-distortion, since the cables come before the modulator.</summary>
    public PreEmphasis? PreEmphasis { get; init; }

    /// <inheritdoc cref="Upload.Coupling"/>
    public Coupling? Coupling { get; init; }
}

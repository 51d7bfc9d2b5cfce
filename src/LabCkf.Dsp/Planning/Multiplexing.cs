namespace LabCkf.Dsp;

/// <summary>How the transmitter fills the light's two polarisations.</summary>
internal enum Multiplexing
{
    /// <summary>Two AWG outputs drive one polarisation.</summary>
    None,

    /// <summary>Four AWG outputs: each polarisation has a waveform of its own.</summary>
    FourOutputs,

    /// <summary>Two AWG outputs, and an emulator that adds a delayed copy on the other polarisation.</summary>
    DelayAndAdd,
}

namespace LabCkf.Dsp;

/// <summary>Whether a steady voltage at the AWG, and so a constellation's mean, reaches the receiver.</summary>
internal enum Coupling
{
    /// <summary>It does not.</summary>
    Ac,

    /// <summary>It does.</summary>
    Dc,
}

namespace LabCkf;

/// <summary>One of the transmitter's two polarisations. Behind an emulator, Y is the delayed copy.</summary>
internal enum Polarisation
{
    X,
    Y,
}

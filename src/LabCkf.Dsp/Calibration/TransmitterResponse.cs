namespace LabCkf.Dsp;

/// <summary>What a sounding showed of a transmitter.</summary>
/// <param name="Tributaries">I and Q, or XI, XQ, YI and YQ.</param>
/// <param name="EndsToldApart">
/// The carrier turned. Otherwise the transmitter's skews, phases and quadrature look like the receiver's, and are
/// left at zero.
/// </param>
/// <param name="PolarisationsToldApart">One pair of scope channels saw both X and Y, so their skew is known.</param>
/// <param name="NoiseFallDb">From low frequency to half the symbol rate. It is taken for the receiver's.</param>
internal sealed record TransmitterResponse(
    IReadOnlyList<TributaryResponse> Tributaries,
    bool EndsToldApart,
    bool PolarisationsToldApart,
    double NoiseFallDb
);

namespace LabCkf.Dsp;

/// <summary>What the transmitter and the receiver agree on for a whole run.</summary>
/// <param name="RollOff">Of the root-raised-cosine pulse.</param>
internal sealed record SignalFormat(double SymbolRateHz, double RollOff = 0.1)
{
    /// <summary>The frequency offset that is always handled, as a part of the symbol rate: 1 GHz at 32 GBd.</summary>
    public const double MaxOffsetPerSymbolRate = 1.0 / 32;

    private const double SpeedOfLightMetresPerSecond = 299_792_458;

    /// <summary>
    /// The DAC's full scale over the RMS of I or of Q. The gain follows from this alone, never from a waveform's own
    /// peak.
    /// </summary>
    public double HeadroomDb { get; init; } = 12;

    /// <summary>
    /// The link's accumulated dispersion, which the receiver undoes: +17 for each km of standard fibre.
    /// </summary>
    public double DispersionPsPerNm { get; init; }

    public double WavelengthNm { get; init; } = 1550;

    /// <summary>How late Q reaches the modulator. It is sent that much earlier.</summary>
    public double TransmitterSkewSeconds { get; init; }

    /// <summary>The same for YQ, with four outputs.</summary>
    public double TransmitterSkewYSeconds { get; init; }

    public Multiplexing Multiplexing { get; init; }

    /// <summary>The polarisations that carry symbols of their own.</summary>
    public int Lanes => Multiplexing == Multiplexing.FourOutputs ? 2 : 1;

    /// <summary>The RMS of I and of Q, full scale being 1.</summary>
    public double DriveRms => Math.Pow(10, -HeadroomDb / 20);

    /// <summary>
    /// Enough, if the scope filters its noise. Anything from <see cref="LeastSampleRateHz"/> up works.
    /// </summary>
    public double WantedScopeRateHz => 2.5 * SymbolRateHz;

    /// <summary>Below this rate a converter folds the signal onto itself.</summary>
    public double LeastSampleRateHz => (1 + RollOff) * SymbolRateHz;

    /// <summary>The group delay, in symbols, between two frequencies one symbol rate apart.</summary>
    public double DispersionSymbols =>
        DispersionPsPerNm * 1e-3 * Math.Pow(WavelengthNm * 1e-9 * SymbolRateHz, 2) / SpeedOfLightMetresPerSecond;

    /// <exception cref="BadInputException">A value is out of range.</exception>
    public void Validate()
    {
        Require(SymbolRateHz, 1, 1e12, "symbol rate", " Bd");
        Require(RollOff, 0.01, 1, "roll-off", "");
        Require(HeadroomDb, 0, 40, "headroom", " dB");
        Require(WavelengthNm, 400, 2500, "wavelength", " nm");
        double mostSkewPs = 1e15 / SymbolRateHz;
        Require(TransmitterSkewSeconds * 1e12, -mostSkewPs, mostSkewPs, "transmitter skew", " ps");
        Require(TransmitterSkewYSeconds * 1e12, -mostSkewPs, mostSkewPs, "transmitter skew on Y", " ps");
        double mostPsPerNm = Math.Floor(2000 / (this with { DispersionPsPerNm = 1 }).DispersionSymbols);
        Require(DispersionPsPerNm, -mostPsPerNm, mostPsPerNm, "dispersion", " ps/nm");
    }

    private static void Require(double value, double least, double most, string name, string unit)
    {
        if (!(value >= least && value <= most))
        {
            throw new BadInputException(
                FormattableString.Invariant(
                    $"A {name} of {value:G6}{unit} is out of range. Give one from {least:G6} to {most:G6}{unit}."
                )
            );
        }
    }
}

using LabCkf.Dsp;
using static System.FormattableString;

namespace LabCkf.Channels;

/// <summary>The spans and amplifiers of <see cref="NlpnSettings"/>, with dispersion and a waveform.</summary>
internal sealed record FibreSettings : NlpnSettings
{
    // Past these, single precision loses the dispersion's phase, and one frame takes minutes.
    private const int MostMemorySymbols = 16_384,
        MostSteps = 20_000;
    private const double LightMetresPerSecond = 299_792_458;

    // A step that spreads a pulse over more symbols than this mixes frequencies that the fibre would not.
    private const double SpreadSymbolsPerStep = 5;
    private const int LeastDefaultSteps = 10;

    // PMD of all orders spreads a pulse with a deviation of 0.54 mean DGDs. This is 4.6 deviations to each side.
    private const double PmdSpreadOverMean = 5;
    private const double MostMeanDgdSymbols = 10;

    private readonly int? _stepsPerSpan;

    [Setting(
        "dispersion_ps_per_nm_km",
        "The dispersion D, which is positive for standard fibre.",
        Min = -200,
        Max = 200
    )]
    public double DispersionPsPerNmKm { get; init; } = 17;

    [Setting("inline_compensation", "The share of a span's dispersion that is undone at its end.", Min = 0, Max = 1)]
    public double InlineCompensation { get; init; }

    [Setting(
        "residual_dispersion_ps_per_nm",
        "The dispersion that the receiver leaves uncompensated.",
        Min = -1e6,
        Max = 1e6
    )]
    public double ResidualDispersionPsPerNm { get; init; }

    [Setting("amplifier_noise", "False switches the amplifiers' noise off.")]
    public bool AmplifierNoise { get; init; } = true;

    [Setting("roll_off", "The root-raised-cosine pulse's roll-off.", Min = 0.01, Max = 1)]
    public double RollOff { get; init; } = 0.1;

    [Setting("samples_per_symbol", "Samples a symbol in the simulation: 2, 4, 8 or 16.", Min = 2, Max = 16)]
    public int SamplesPerSymbol { get; init; } = 2;

    [Setting(
        "steps_per_span",
        "Split steps in each span. The default rises with the symbol rate and the dispersion; high powers may "
            + "need more.",
        Min = 1,
        Max = MostSteps
    )]
    public int StepsPerSpan
    {
        get =>
            _stepsPerSpan
            ?? (int)
                Math.Clamp(
                    Math.Ceiling(DelaySymbols(Math.Abs(SpanDispersionPsPerNm)) / SpreadSymbolsPerStep),
                    LeastDefaultSteps,
                    MostSteps
                );
        init => _stepsPerSpan = value;
    }

    [Setting(
        "pmd_ps_per_sqrt_km",
        "With two polarisations: the mean differential group delay over the root of the length.",
        Min = 0,
        Max = 100
    )]
    public double PmdPsPerSqrtKm { get; init; } = 0.1;

    [Setting("pmd_seed", "Chooses one of the fibres that have this mean delay.", Min = 0)]
    public int PmdSeed { get; init; } = 1;

    public double MeanDgdSymbols => PmdPsPerSqrtKm * Math.Sqrt(Spans * SpanLengthKm) * 1e-12 * SymbolRateBaud;

    /// <summary>From the earliest light to the latest: what a receiver for such fibres is built to undo.</summary>
    public double PmdSpreadSymbols => PmdSpreadOverMean * MeanDgdSymbols;

    public double SpanDispersionPsPerNm => DispersionPsPerNmKm * SpanLengthKm;

    /// <summary>What reaches the receiver.</summary>
    public double LinkDispersionPsPerNm => Spans * SpanDispersionPsPerNm * (1 - InlineCompensation);

    /// <summary>
    /// How far to either side a symbol's neighbours can reach it, where the pulses are widest and then at the receiver.
    /// </summary>
    public int MemorySymbols
    {
        get
        {
            double widestPsPerNm = Math.Abs(LinkDispersionPsPerNm + (InlineCompensation * SpanDispersionPsPerNm));
            double spread = (1 + RollOff) * DelaySymbols(widestPsPerNm + (Math.Abs(ResidualDispersionPsPerNm) / 2));
            return (int)Math.Min(1e9, Math.Ceiling(spread)) + Pulse.HalfSpanSymbols(RollOff);
        }
    }

    /// <summary>
    /// D·z·λ²·R_s²/c: the delay between two frequencies one symbol rate apart. 122 ps/nm gives one symbol at 32 GBd and
    /// 1550 nm.
    /// </summary>
    public double DelaySymbols(double dispersionPsPerNm) =>
        1e-3 * dispersionPsPerNm * LightMetresPerSecond * Math.Pow(SymbolRateBaud / CarrierHz, 2);

    public string Describe() =>
        Invariant($"fibre at {LaunchPowerDbm} dBm")
        + (ResidualDispersionPsPerNm == 0 ? "" : Invariant($", {ResidualDispersionPsPerNm} ps/nm uncompensated"));

    /// <exception cref="BadInputException">The keys are each in range, but cannot be simulated together.</exception>
    public void Validate(int polarisations)
    {
        if (polarisations == 2 && MeanDgdSymbols > MostMeanDgdSymbols)
        {
            throw new BadInputException(
                Invariant($"This fibre's mean differential group delay is {MeanDgdSymbols:0.0} symbols, and the ")
                    + Invariant($"limit is {MostMeanDgdSymbols}. Lower fibre.pmd_ps_per_sqrt_km.")
            );
        }

        if (!int.IsPow2(SamplesPerSymbol))
        {
            throw new BadInputException(
                Invariant($"fibre.samples_per_symbol cannot be {SamplesPerSymbol}. Give 2, 4, 8 or 16.")
            );
        }

        if (MemorySymbols > MostMemorySymbols)
        {
            throw new BadInputException(
                Invariant($"This fibre spreads a symbol over {MemorySymbols} others, and the limit is ")
                    + Invariant($"{MostMemorySymbols}. Lower its dispersion, its length or its symbol rate.")
            );
        }

        if (Spans * StepsPerSpan > MostSteps)
        {
            throw new BadInputException(
                Invariant($"{Spans} spans of {StepsPerSpan} steps exceed the limit of {MostSteps} steps. ")
                    + "Lower fibre.steps_per_span or fibre.spans."
            );
        }
    }
}

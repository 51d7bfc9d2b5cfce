namespace LabCkf;

/// <summary>One setting to tune. It starts where the user's files put it, or at the nearer bound.</summary>
internal sealed record TunedSetting
{
    public const int MostSettings = 8;
    private const double DefaultProbesInRange = 40;

    [Setting("key", "The setting, such as \"nlpn.launch_power_dbm\" or, on a bench, \"awg.amplitude_vpp\".")]
    public required string Key { get; init; }

    [Setting("min", "The lowest value to use, probes included.")]
    public required double Min { get; init; }

    [Setting("max", "The highest value to use, probes included.")]
    public required double Max { get; init; }

    [Setting("probe", "How far a probe moves it either way, in its own unit. Unset: a fortieth of the range.", Min = 0)]
    public double? Probe { get; init; }

    public IEnumerable<KeyValuePair<string, double>> Bounds => [new(Key, Min), new(Key, Max)];

    public double ProbeOrDefault => Probe ?? ((Max - Min) / DefaultProbesInRange);
}

internal sealed record PredistortionSettings
{
    [Setting(
        "curve_terms",
        "Nonlinear terms of the memoryless curve. 2 goes up to the fifth power.",
        Min = 0,
        Max = Predistortion.MostCurveTerms
    )]
    public int CurveTerms { get; init; } = 2;

    [Setting("curve_limit", "The largest RMS of a term, relative to the signal's.", Min = 0.001, Max = 1)]
    public double CurveLimit { get; init; } = 0.3;

    [Setting("curve_probe", "How far a probe moves each term.", Min = 1e-4, Max = 0.1)]
    public double CurveProbe { get; init; } = 0.015;

    [Setting(
        "fir_taps",
        "Taps of the symmetric filter, one symbol apart. An odd number; 1 leaves it out.",
        Min = 1,
        Max = Predistortion.MostFirTaps
    )]
    public int FirTaps { get; init; } = 5;

    [Setting("fir_limit", "The largest size of a tap, relative to the middle one.", Min = 0.001, Max = 1)]
    public double FirLimit { get; init; } = 0.5;

    [Setting("fir_probe", "How far a probe moves each tap.", Min = 1e-3, Max = 0.1)]
    public double FirProbe { get; init; } = 0.015;
}

internal sealed record TuningSettings
{
    [Setting(
        "every",
        "Training iterations between rounds of probes. Unset: 2 with ckf, or 4 directly on a bench.",
        Min = 1,
        Max = 1_000_000
    )]
    public int? Every { get; init; }

    [Setting(
        "rounds",
        "Rounds for fixed points: the start, each baseline, and what evaluate scores. With 0, baselines use the "
            + "trained values. Unset: 30, or 10 directly on a bench.",
        Min = 0,
        Max = 10_000
    )]
    public int? Rounds { get; init; }
}

namespace LabCkf;

internal sealed record CkfSettings
{
    public const int LeastFrameSymbols = 64;

    [Setting(
        "guided",
        "True takes gradient steps. False runs a Kalman filter on each probe's mean loss, which needs far more "
            + "symbols."
    )]
    public bool Guided { get; init; } = true;

    [Setting(
        "probe_pairs",
        "Pairs of probes in a guided iteration. Unset: 24, or what fits one upload.",
        Min = 1,
        Max = 1024
    )]
    public int? ProbePairs { get; init; }

    [Setting(
        "frame_symbols",
        "Symbols in a probe's frame. Unset: 32 for each point, from 2048 to 8192, fitted to whole uploads.",
        Min = LeastFrameSymbols,
        Max = 262_144
    )]
    public int? FrameSymbols { get; init; }

    [Setting(
        "spread_start",
        "How far a probe moves each coordinate at first. Unset: chosen for the order and the channel.",
        Min = 1e-4,
        Max = 1
    )]
    public double? SpreadStart { get; init; }

    [Setting("spread_end", "The same at the end.", Min = 1e-4, Max = 1)]
    public double? SpreadEnd { get; init; }

    [Setting(
        "damping",
        "Above 1, the steps are shorter and steadier. With guided = false, it multiplies the measurement noise R.",
        Min = 0.1,
        Max = 1000
    )]
    public double Damping { get; init; } = 1;
}

namespace LabCkf;

internal sealed record CkfSettings
{
    public const int LeastFrameSymbols = 64;

    [Setting(
        "guided",
        "Take gradient steps, finding the gradient from every received symbol. "
            + "If false, run a Kalman filter on each probe's mean loss, which needs far more symbols."
    )]
    public bool Guided { get; init; } = true;

    [Setting(
        "probe_pairs",
        "The ± pairs sent in a guided iteration. A third as many frames again carry the centre. "
            + "By default 24, or what fits one upload.",
        Min = 1,
        Max = 1024
    )]
    public int? ProbePairs { get; init; }

    [Setting(
        "frame_symbols",
        "Symbols in each probe's frame. By default 32 for each point, from 2048 to 8192, fitted to whole uploads.",
        Min = LeastFrameSymbols,
        Max = 262_144
    )]
    public int? FrameSymbols { get; init; }

    [Setting(
        "spread_start",
        "How far a probe moves each coordinate at first. By default it suits the order and the channel.",
        Min = 1e-4,
        Max = 1
    )]
    public double? SpreadStart { get; init; }

    [Setting("spread_end", "The same at the end.", Min = 1e-4, Max = 1)]
    public double? SpreadEnd { get; init; }

    [Setting(
        "damping",
        "Above 1 the steps are shorter and steadier. Without the guide it multiplies the measurement noise R.",
        Min = 0.1,
        Max = 1000
    )]
    public double Damping { get; init; } = 1;
}

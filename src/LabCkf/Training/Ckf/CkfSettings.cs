namespace LabCkf;

internal sealed record CkfSettings
{
    public const int LeastFrameSymbols = 64;

    [Setting(
        "guided",
        "Use every received symbol to find the slope. If false, only each probe's mean loss is used, and far more symbols are needed."
    )]
    public bool Guided { get; init; } = true;

    [Setting(
        "probe_pairs",
        "The ± pairs sent in a guided iteration. A third as many frames again carry the centre. By default 24, or what fits one upload.",
        Min = 1,
        Max = 1024
    )]
    public int? ProbePairs { get; init; }

    [Setting(
        "frame_symbols",
        "Symbols in each probe's frame. By default 32 for each point and at least 2048, fitted to whole uploads.",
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
        "Multiplies the measurement noise R. Above 1 the steps are shorter and steadier.",
        Min = 0.1,
        Max = 1000
    )]
    public double Damping { get; init; } = 1;

    /// <summary>A cap on the spread, whether that was given or follows the channel.</summary>
    public double? MaxSpread { get; init; }
}

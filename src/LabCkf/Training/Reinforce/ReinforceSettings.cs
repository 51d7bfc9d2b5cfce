namespace LabCkf;

/// <summary>How often the Gaussian policy is drawn.</summary>
internal enum Exploration
{
    /// <summary>Afresh for every symbol, which is then judged by its own loss, as published.</summary>
    Symbol,

    /// <summary>Once a frame for each point, in ± pairs. The receiver's DSP sees the moved points.</summary>
    Frame,
}

internal sealed record ReinforceSettings
{
    [Setting(
        "exploration",
        "Draw the policy for each symbol, or once a frame. By default for each symbol where the channel can send that."
    )]
    public Exploration? Exploration { get; init; }

    [Setting(
        "pairs",
        "Pairs of frames in an iteration. By default 4 when exploring by symbol and 16 by frame, or on a bench "
            + "enough to fill an upload.",
        Min = 1,
        Max = 4096
    )]
    public int? Pairs { get; init; }

    [Setting(
        "frame_symbols",
        "Symbols in each frame. By default 32 for each point, and at least 1024.",
        Min = 4,
        Max = 10_000_000
    )]
    public int? FrameSymbols { get; init; }

    [Setting(
        "policy_start",
        "The policy's standard deviation on each axis at the start, for 64 points at unit power; it follows the "
            + "spacing at other orders. By default 0.05 on awgn and nlpn; elsewhere 0.1 by symbol and 0.07 by frame.",
        Min = 1e-6,
        Max = 1
    )]
    public double? PolicyStart { get; init; }

    [Setting(
        "policy_end",
        "The same at the end, reached geometrically. By default half the start; three quarters when exploring "
            + "by symbol on other channels than awgn and nlpn.",
        Min = 1e-6,
        Max = 1
    )]
    public double? PolicyEnd { get; init; }

    [Setting(
        "shared_credit",
        "With frame exploration, how much a point answers for the other points' losses. "
            + "By default 0 on awgn and nlpn, which have no memory, and 1, which is unbiased, elsewhere.",
        Min = 0,
        Max = 1
    )]
    public double? SharedCredit { get; init; }

    [Setting("step_start", "Adam's step at the start, scaled like the policy.", Min = 1e-9, Max = 1)]
    public double StepStart { get; init; } = 0.04;

    [Setting("step_end", "Adam's step at the end, reached geometrically.", Min = 1e-9, Max = 1)]
    public double StepEnd { get; init; } = 0.004;
}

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
    [Setting("exploration", "How often the policy is drawn. Unset: symbol, if the channel can send that.")]
    public Exploration? Exploration { get; init; }

    [Setting(
        "pairs",
        "Pairs of frames in an iteration. Unset: 4 by symbol and 16 by frame, or on a bench enough to fill an upload.",
        Min = 1,
        Max = 4096
    )]
    public int? Pairs { get; init; }

    [Setting(
        "frame_symbols",
        "Symbols in a frame. Unset: 32 for each point, and at least 1024.",
        Min = 4,
        Max = 10_000_000
    )]
    public int? FrameSymbols { get; init; }

    [Setting(
        "policy_start",
        "The policy's first standard deviation on each axis, for 64 points. It scales with their spacing. Unset: "
            + "0.05 on awgn and nlpn; elsewhere 0.1 by symbol and 0.07 by frame.",
        Min = 1e-6,
        Max = 1
    )]
    public double? PolicyStart { get; init; }

    [Setting(
        "policy_end",
        "The same at the end, reached geometrically. Unset: half the start, but three quarters by symbol on "
            + "channels other than awgn and nlpn.",
        Min = 1e-6,
        Max = 1
    )]
    public double? PolicyEnd { get; init; }

    [Setting(
        "shared_credit",
        "By frame, the weight of the other points' losses in a point's gradient. Unset: 0 on awgn and nlpn, and "
            + "1 (unbiased) elsewhere.",
        Min = 0,
        Max = 1
    )]
    public double? SharedCredit { get; init; }

    [Setting("step_start", "Adam's first step, scaled like the policy.", Min = 1e-9, Max = 1)]
    public double StepStart { get; init; } = 0.04;

    [Setting("step_end", "Adam's last step, reached geometrically.", Min = 1e-9, Max = 1)]
    public double StepEnd { get; init; } = 0.004;
}

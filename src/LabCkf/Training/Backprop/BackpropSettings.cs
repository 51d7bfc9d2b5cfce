namespace LabCkf;

internal sealed record BackpropSettings
{
    [Setting(
        "frame_symbols",
        "Symbols in an iteration. Unset: 64 for each point, and at least 2048.",
        Min = 4,
        Max = 10_000_000
    )]
    public int? FrameSymbols { get; init; }

    [Setting(
        "step_start",
        "Adam's first step, for 64 points. It scales with the spacing of the points.",
        Min = 1e-9,
        Max = 1
    )]
    public double StepStart { get; init; } = 0.06;

    [Setting("step_end", "Adam's last step, reached geometrically.", Min = 1e-9, Max = 1)]
    public double StepEnd { get; init; } = 0.005;
}

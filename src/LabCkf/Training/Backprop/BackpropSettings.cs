namespace LabCkf;

internal sealed record BackpropSettings
{
    [Setting(
        "frame_symbols",
        "Symbols in an iteration's one frame. By default 64 for each point, and at least 2048.",
        Min = 4,
        Max = 10_000_000
    )]
    public int? FrameSymbols { get; init; }

    [Setting(
        "step_start",
        "Adam's step at the start, for 64 points at unit power; it follows the spacing at other orders.",
        Min = 1e-9,
        Max = 1
    )]
    public double StepStart { get; init; } = 0.06;

    [Setting("step_end", "Adam's step at the end, reached geometrically.", Min = 1e-9, Max = 1)]
    public double StepEnd { get; init; } = 0.005;
}

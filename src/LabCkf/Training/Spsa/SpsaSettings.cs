namespace LabCkf;

internal sealed record SpsaSettings
{
    [Setting(
        "pairs",
        "Pairs of probes in an iteration. Unset: 16, or on a bench enough to fill an upload.",
        Min = 1,
        Max = 4096
    )]
    public int? Pairs { get; init; }

    [Setting(
        "frame_symbols",
        "Symbols in a probe's frame. Unset: 32 for each point, and at least 1024.",
        Min = 4,
        Max = 10_000_000
    )]
    public int? FrameSymbols { get; init; }

    [Setting(
        "probe_start",
        "How far a probe moves each coordinate at first, for 64 points. It scales with the spacing of the points.",
        Min = 1e-6,
        Max = 1
    )]
    public double ProbeStart { get; init; } = 0.06;

    [Setting("probe_end", "The same at the end, reached geometrically.", Min = 1e-6, Max = 1)]
    public double ProbeEnd { get; init; } = 0.035;

    [Setting("step_start", "Adam's first step, scaled like the probes.", Min = 1e-9, Max = 1)]
    public double StepStart { get; init; } = 0.03;

    [Setting("step_end", "Adam's last step, reached geometrically.", Min = 1e-9, Max = 1)]
    public double StepEnd { get; init; } = 0.002;

    [Setting("repeat_noise", "Gives every probe the same noise. Only a simulator can.")]
    public bool RepeatNoise { get; init; }
}

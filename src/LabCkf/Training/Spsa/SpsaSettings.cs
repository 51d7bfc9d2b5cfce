namespace LabCkf;

internal sealed record SpsaSettings
{
    [Setting(
        "pairs",
        "Pairs of probes whose gradient estimates are averaged in an iteration. Spall's basic form has 1. "
            + "By default 16, or on a bench enough to fill an upload.",
        Min = 1,
        Max = 4096
    )]
    public int? Pairs { get; init; }

    [Setting(
        "frame_symbols",
        "Symbols in each probe's frame. By default 32 for each point, and at least 1024.",
        Min = 4,
        Max = 10_000_000
    )]
    public int? FrameSymbols { get; init; }

    [Setting(
        "probe_start",
        "How far a probe moves each coordinate at the start, for 64 points at unit power; it follows the "
            + "spacing at other orders.",
        Min = 1e-6,
        Max = 1
    )]
    public double ProbeStart { get; init; } = 0.06;

    [Setting("probe_end", "The same at the end, reached geometrically.", Min = 1e-6, Max = 1)]
    public double ProbeEnd { get; init; } = 0.035;

    [Setting("step_start", "Adam's step at the start, scaled like the probes.", Min = 1e-9, Max = 1)]
    public double StepStart { get; init; } = 0.03;

    [Setting("step_end", "Adam's step at the end, reached geometrically.", Min = 1e-9, Max = 1)]
    public double StepEnd { get; init; } = 0.002;

    [Setting("repeat_noise", "Give every probe the same noise (common random numbers). Only a simulator can.")]
    public bool RepeatNoise { get; init; }
}

namespace LabCkf.External;

internal sealed record ExternalSettings
{
    [Setting("command", "The program and its arguments, such as [\"python\", \"channel.py\"]. No shell sees them.")]
    public required IReadOnlyList<string> Command { get; init; }

    [Setting("directory", "The folder that the program starts in, relative to the experiment file.")]
    public string Directory { get; init; } = ".";

    [Setting(
        "timeout_s",
        "The longest wait for one reply. The first includes the program's start.",
        Min = 0.1,
        Max = 86400
    )]
    public double TimeoutSeconds { get; init; } = 300;

    [Setting(
        "max_batch_symbols",
        "The most symbols in one request. A frame takes at most half of them.",
        Min = 256,
        Max = 1 << 26
    )]
    public int MaxBatchSymbols { get; init; } = 1 << 20;

    [Setting("repeats_noise", "Whether frames with equal seeds meet equal noise. Only a simulation can promise this.")]
    public bool RepeatsNoise { get; init; }
}

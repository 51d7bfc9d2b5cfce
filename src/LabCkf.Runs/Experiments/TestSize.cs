namespace LabCkf.Runs;

/// <summary>
/// The test as the user sized it. What is left unset depends on the channel, since bench time is scarce.
/// </summary>
internal sealed record TestSize
{
    [Setting(
        "runs",
        "Independent runs in the test. Unset: 100, or fewer on a bench or an external channel.",
        Min = 1,
        Max = 100_000
    )]
    public int? Runs { get; init; }

    [Setting(
        "symbols",
        "Symbols in each run of the test. Unset: 100000, or fewer on a bench.",
        Min = 100,
        Max = 10_000_000
    )]
    public int? Symbols { get; init; }

    public TestSettings On(IChannelHost host) =>
        new() { Runs = Runs ?? host.DefaultTest.Runs, Symbols = Symbols ?? host.DefaultTest.Symbols };
}

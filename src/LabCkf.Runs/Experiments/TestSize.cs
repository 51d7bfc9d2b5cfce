namespace LabCkf.Runs;

/// <summary>
/// The test as the user sized it. What is left unset depends on the channel, since bench time is scarce.
/// </summary>
internal sealed record TestSize
{
    // For each constellation. Together they place a gain on the default link to about ±0.012 bit.
    private const int FewUploads = 6;
    private const int MostCaptures = 8;

    // With these, a run never takes more bench time than a direct one while a capture is quicker than an upload.
    private const int FewestCaptures = 2;
    private const int StepsForACapture = 10;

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

    [Setting(
        "captures",
        "On a bench, how often each run's upload is captured. Unset: 1, or up to 8 after training on a twin.",
        Min = 1,
        Max = 1000
    )]
    public int? Captures { get; init; }

    public TestSettings On(IChannelHost host) =>
        new()
        {
            Runs = Runs ?? host.DefaultTest.Runs,
            Symbols = Symbols ?? host.DefaultTest.Symbols,
            Captures = Captures,
        };

    /// <summary>Unless the user has counted the runs: fewer uploads, each captured several times.</summary>
    /// <param name="symbols">In each run.</param>
    /// <param name="stop">A short training saves little time, so its test gets fewer captures.</param>
    public TestSize WithFewUploads(ChannelCapabilities channel, int symbols, StopSettings stop)
    {
        long steps = Math.Min(stop.Iterations ?? long.MaxValue, stop.Queries ?? long.MaxValue);
        int captures = (int)Math.Min(MostCaptures, FewestCaptures + (steps / StepsForACapture));
        return Runs is null && channel.CanRecapture && symbols <= channel.RecapturedSymbols / channel.Lanes
            ? this with
            {
                Runs = FewUploads * channel.Polarisations,
                Captures = Captures ?? Math.Max(1, captures / channel.Polarisations),
            }
            : this;
    }
}

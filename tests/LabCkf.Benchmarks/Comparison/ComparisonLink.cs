using LabCkf.Channels;

namespace LabCkf.Benchmarks;

/// <param name="Key">The name in the results file.</param>
/// <param name="LowestPlottedBits">Lower rates fall off the plot, so that the differences that matter show.</param>
internal sealed record ComparisonLink(
    string Key,
    string Title,
    Func<IChannel> Open,
    double LowestPlottedBits,
    double HighestPlottedBits
)
{
    public const int Order = 64;

    private const ulong TestSeed = 1000;
    private static readonly TestSettings Test = new() { Runs = 30 };

    public static BpsSettings BpsSettings { get; } = new() { SnrDb = 18, WindowSymbols = 64 };

    public static ComparisonLink Awgn { get; } =
        new("awgn", "AWGN, 18 dB", () => new AwgnChannel(new AwgnSettings { SnrDb = 18 }), 5.44, 5.58);

    public static ComparisonLink Bps { get; } =
        new("bps", "BPS, 18 dB, window 64", () => new BpsChannel(BpsSettings), 5.0, 5.35);

    public static IReadOnlyList<ComparisonLink> All { get; } = [Awgn, Bps];

    /// <summary>The one test that every constellation meets, whoever trained it.</summary>
    public Task<Score> TestAsync(Constellation constellation) =>
        Evaluator.ScoreAsync(Open(), constellation, Test, TestSeed, decoder: null, CancellationToken.None);
}

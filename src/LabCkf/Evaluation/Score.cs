namespace LabCkf;

/// <summary>The size of a test.</summary>
internal sealed record TestSettings
{
    [Setting("runs", "Independent runs in a test.", Min = 1, Max = 100_000)]
    public int Runs { get; init; } = 100;

    [Setting("symbols", "Symbols in each run of a test.", Min = 100, Max = 10_000_000)]
    public int Symbols { get; init; } = 100_000;
}

/// <summary>Some received samples with the points that were sent, for pictures.</summary>
internal sealed record ReceivedCloud(byte[] Symbols, float[] I, float[] Q);

/// <summary>The result of a test. For a symmetric constellation through phase recovery the plain rates are the slipping ones.</summary>
/// <param name="Mi">With the Gaussian receiver.</param>
internal sealed record Score(RateSummary Mi, ReceivedCloud Cloud)
{
    public RateSummary? MiSlipFree { get; init; }

    public RateSummary? Gmi { get; init; }

    public RateSummary? GmiSlipFree { get; init; }

    public RateSummary? MiNetwork { get; init; }

    public RateSummary? MiNetworkSlipFree { get; init; }

    /// <summary>Joins tests of one constellation that were measured apart, keeping the order of their runs.</summary>
    public static Score Combine(IReadOnlyList<Score> parts)
    {
        RateSummary? Join(Func<Score, RateSummary?> rate) =>
            parts.Any(part => rate(part) is null) ? null : RateSummary.Of(parts.SelectMany(part => rate(part)!.PerRun));

        return new Score(Join(part => part.Mi)!, parts[0].Cloud)
        {
            MiSlipFree = Join(part => part.MiSlipFree),
            Gmi = Join(part => part.Gmi),
            GmiSlipFree = Join(part => part.GmiSlipFree),
            MiNetwork = Join(part => part.MiNetwork),
            MiNetworkSlipFree = Join(part => part.MiNetworkSlipFree),
        };
    }
}

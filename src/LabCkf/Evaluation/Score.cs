namespace LabCkf;

/// <summary>The size of a test, and what it measures.</summary>
internal sealed record TestSettings
{
    [Setting("runs", "Independent runs in a test.", Min = 1, Max = 100_000)]
    public int Runs { get; init; } = 100;

    [Setting("symbols", "Symbols in each run of a test.", Min = 100, Max = 10_000_000)]
    public int Symbols { get; init; } = 100_000;

    [Setting("captures", "On a bench, the captures of each run's upload. Null for one.", Min = 1, Max = 1000)]
    public int? Captures { get; init; }

    public IReadOnlyList<Metric> Metrics { get; init; } = StandardMetrics.All;
}

/// <summary>Some received samples with the points that were sent, for pictures.</summary>
internal sealed record ReceivedCloud(ushort[] Symbols, float[] I, float[] Q);

/// <summary>The result of a test.</summary>
/// <param name="Plain">For a symmetric constellation through phase recovery, the slipping rates.</param>
internal sealed record Score(Rates Plain, ReceivedCloud Cloud)
{
    /// <summary>With cycle slips undone by the true phase. Null where there can be none.</summary>
    public Rates? SlipFree { get; init; }

    /// <summary>With cycle slips undone by pilots, and their cost taken off.</summary>
    public Rates? PilotAided { get; init; }

    public int? PilotSpacing { get; init; }

    /// <summary>With two polarisations. Each run of this score is then the mean of a run on X and one on Y.</summary>
    public PolarisationScores? PerPolarisation { get; init; }

    public double PaprDb { get; init; }

    /// <summary>Null where the points are equally likely.</summary>
    public double? EntropyBits { get; init; }

    /// <summary>What a real receiver gets: it has pilots if the constellation needs them.</summary>
    public Rates Realisable => PilotAided ?? Plain;

    public RateSummary Mi => Plain.Mi;

    public RateSummary? MiSlipFree => SlipFree?.Mi;

    public RateSummary? Gmi => Plain.Gmi;

    public RateSummary? GmiSlipFree => SlipFree?.Gmi;

    public RateSummary? MiNetwork => Plain[StandardMetrics.NetworkMi];

    /// <summary>Joins tests of one constellation that were measured apart, keeping the order of their runs.</summary>
    public static Score Combine(IReadOnlyList<Score> parts) => Combine(parts, RateSummary.Of);

    /// <inheritdoc cref="Rates.Combine"/>
    public static Score Combine(IReadOnlyList<Score> parts, Func<IEnumerable<double>, RateSummary> summarise) =>
        parts[0] with
        {
            Plain = Rates.Combine([.. parts.Select(part => part.Plain)], summarise)!,
            SlipFree = Rates.Combine([.. parts.Select(part => part.SlipFree)], summarise),
            PilotAided = Rates.Combine([.. parts.Select(part => part.PilotAided)], summarise),
            PerPolarisation = PolarisationScores.Combine([.. parts.Select(part => part.PerPolarisation)], summarise),
        };
}

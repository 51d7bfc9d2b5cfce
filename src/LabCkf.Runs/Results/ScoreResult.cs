using System.Text.Json.Serialization;

namespace LabCkf.Runs;

/// <summary>One constellation's figures, as they stand in run.json and in --json.</summary>
internal record ScoreResult : StoredRecord
{
    /// <summary>By a metric's key and a <see cref="SlipHandling.Suffix"/>. What does not apply is left out.</summary>
    [JsonPropertyOrder(-1)]
    public OrderedDictionary<string, Estimate> Figures { get; init; } = [];

    [JsonPropertyOrder(-1)]
    public int? PilotSpacing { get; init; }

    [JsonPropertyOrder(-1)]
    public double? PaprDb { get; init; }

    /// <summary>Only where the points are not equally likely.</summary>
    [JsonPropertyOrder(-1)]
    public double? EntropyBits { get; init; }

    /// <summary>The values that it was scored at. Null if nothing was tuned.</summary>
    [JsonPropertyOrder(-1)]
    public OperatingPoint? Tuned { get; init; }

    /// <summary>Only where two polarisations were scored.</summary>
    [JsonPropertyOrder(-1)]
    public PolarisationResults? PerPolarisation { get; init; }

    public static ScoreResult Of(Score score, OperatingPoint? tuned = null)
    {
        OrderedDictionary<string, Estimate> figures = [];
        foreach (SlipHandling slips in SlipHandling.All)
        {
            foreach ((Metric metric, RateSummary runs) in slips.RatesIn(score)?.ByMetric.AsEnumerable() ?? [])
            {
                // JSON has no other numbers, and one odd metric must not cost the rest.
                if (double.IsFinite(runs.Mean))
                {
                    figures[metric.Key + slips.Suffix] = Estimate.Of(runs);
                }
            }
        }

        return new ScoreResult
        {
            Figures = figures,
            PilotSpacing = score.PilotSpacing,
            PaprDb = score.PaprDb,
            EntropyBits = score.EntropyBits,
            Tuned = tuned?.OrNull(),
            PerPolarisation = score.PerPolarisation is { } both ? PolarisationResults.Of(both) : null,
        };
    }

    public Estimate? Find(string key) => Figures.GetValueOrDefault(key);

    public bool Has(SlipHandling slips) => Figures.ContainsKey(StandardMetrics.Mi.Key + slips.Suffix);
}

/// <summary>The best baseline on the same link, with the choices that made it the best.</summary>
internal sealed record RivalResult : ScoreResult
{
    public RivalResult() { }

    public RivalResult(ScoreResult score)
        : base(score) { }

    [JsonPropertyOrder(-2)]
    public required string Name { get; init; }

    /// <summary>Of its Maxwell-Boltzmann distribution.</summary>
    public double? Exponent { get; init; }
}

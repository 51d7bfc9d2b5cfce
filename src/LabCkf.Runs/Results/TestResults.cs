using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace LabCkf.Runs;

internal sealed record TestExtent(int Runs, int Symbols) : StoredRecord
{
    /// <summary>How often each run's upload was captured. Null for once.</summary>
    public int? Captures { get; init; }
}

/// <summary>The "results" of run.json: the figures of what was tested, and all that it is compared with.</summary>
internal sealed record TestResults : ScoreResult
{
    public TestResults() { }

    private TestResults(ScoreResult score)
        : base(score) { }

    [JsonPropertyOrder(-2)]
    public required string Name { get; init; }

    [JsonPropertyOrder(-2)]
    public required TestExtent Test { get; init; }

    public RivalResult? Rival { get; init; }

    public Estimate? GainOverRival { get; init; }

    /// <summary>What to try next, as sentences. They follow the verdict.</summary>
    public IReadOnlyList<string>? Advice { get; init; }

    /// <summary>By "start", "qam" or "ipm".</summary>
    public OrderedDictionary<string, ScoreResult>? Baselines { get; init; }

    public Estimate? GainOverQam { get; init; }

    public Estimate? GainOverSlipFreeQam { get; init; }

    public Estimate? GainOverPilotAidedQam { get; init; }

    public Estimate? GmiGainOverPilotAidedQam { get; init; }

    /// <summary>The learned receiver's kind, unless it is the memoryless network.</summary>
    public string? Decoder { get; init; }

    /// <summary>Where the labels of a file's points came from.</summary>
    public string? Labels { get; init; }

    /// <summary>What was found in recorded data. Its keys depend on the kind of recording.</summary>
    public JsonObject? Recorded { get; init; }

    /// <summary>Null if the figures were measured.</summary>
    public TwinBasis? Twin { get; init; }

    public bool IsForetold => Twin is not null;

    /// <summary>Describes the metrics that are not standard, so that any reader of the run can show them.</summary>
    public IReadOnlyList<MetricLabel>? AddedMetrics { get; init; }

    public static TestResults Of(string name, TestSettings test, Score score, OperatingPoint? tuned = null)
    {
        IEnumerable<Metric> measured = test.Metrics.Union(score.Plain.ByMetric.Keys);
        MetricLabel[] added = [.. measured.Except(StandardMetrics.All).Select(MetricLabel.Of)];

        // Two polarisations carry their runs in pairs.
        int runs = score.PerPolarisation is null ? test.Runs : 2 * score.Mi.PerRun.Count;
        return new TestResults(Of(score, tuned))
        {
            Name = name,
            Test = new TestExtent(runs, test.Symbols) { Captures = test.Captures },
            AddedMetrics = added is [] ? null : added,
        };
    }

    public IEnumerable<MetricLabel> Metrics() => MetricLabel.Standard.Concat(AddedMetrics ?? []);

    /// <summary>With the gains of a test in alternating captures.</summary>
    public TestResults WithGains(PairedScores paired)
    {
        static Estimate? Gain(RateSummary? gain) => gain is null ? null : Estimate.OfGain(gain);
        return this with
        {
            GainOverQam = Gain(paired.Gain),
            GainOverSlipFreeQam = Gain(paired.GainOverSlipFree),
            GainOverPilotAidedQam = Gain(paired.GainOverPilotAided),
            GmiGainOverPilotAidedQam = Gain(paired.GmiGainOverPilotAided),
        };
    }
}

using System.Globalization;
using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>All that the monitor and the report show of a run, so that the two cannot disagree.</summary>
internal sealed record RunView
{
    public required RunManifest Manifest { get; init; }

    /// <summary>The folder's.</summary>
    public required string Name { get; init; }

    public required RunProgress Progress { get; init; }

    public RivalVerdict? Verdict => RivalVerdict.Of(Manifest.Results);

    public required IReadOnlyList<HeadlineTile> Tiles { get; init; }

    public required RateChart Rates { get; init; }

    public required LinkReadings Link { get; init; }

    public required OutputsView Outputs { get; init; }

    public required ControlsView Controls { get; init; }

    public required PlaneView Plane { get; init; }

    public required IReadOnlyList<HistoryEntry> History { get; init; }

    /// <summary>The newest, oldest first.</summary>
    public required IReadOnlyList<RunMessage> Messages { get; init; }

    public required long MessageCount { get; init; }
}

/// <param name="Points">i₀, q₀, i₁, q₁ … as is <paramref name="Cloud"/>.</param>
/// <param name="Caption">Where they come from.</param>
internal sealed record PlaneView(double[] Points, double[] Cloud, string Caption)
{
    /// <summary>As <see cref="PointSizes"/> gives them.</summary>
    public double[] Sizes
    {
        get => field.Length == Points.Length / 2 ? field : [.. Enumerable.Repeat(1.0, Points.Length / 2)];
        init;
    } = [];

    public bool IsShaped => Sizes.Any(size => size != 1);

    /// <summary>How far both axes go. A few wild samples must not stretch them.</summary>
    public double Reach =>
        1.1
        * Math.Max(
            Cloud.Select(Math.Abs).Order().ElementAtOrDefault((int)(Cloud.Length * 0.998)),
            Points.Select(Math.Abs).DefaultIfEmpty(1).Max()
        );
}

/// <summary>What was read from the folder at one moment.</summary>
/// <param name="Live">Empty if there is no live.json.</param>
internal sealed record RunFacts(RunManifest Manifest, EventDigest Events, LiveState Live, DateTimeOffset Now)
{
    /// <summary>Null off a bench.</summary>
    public BenchOutputs? Outputs { get; init; }

    /// <summary>Null unless a command takes requests. Just after a resume, live.json may be an old one.</summary>
    public ControlState? Control => Live.Time >= Manifest.Outcome.Time ? Live.Control : null;

    public bool IsPauseAsked { get; init; }

    public bool IsStopAsked { get; init; }

    public bool IsTracking => Manifest.IsTracking;

    public bool IsOnBench => Manifest.Settings["bench"] is not null;

    public bool IsForetold => Manifest.IsForetold;

    /// <summary>What the rates of the training's iterations are.</summary>
    public string TrainingRateName =>
        Manifest.Training?.Replay switch
        {
            null when !IsForetold => "Training frames",
            null or { DirectAfter: null } => "Foretold by the twin",
            { DirectAfter: var steps } => FormattableString.Invariant($"Training frames, foretold up to {steps}"),
        };

    public bool IsBitwise => Manifest.Settings["objective"]?.ToString() == "gmi";

    /// <summary>The metric that was trained for.</summary>
    public Metric Objective => IsBitwise ? StandardMetrics.Gmi : StandardMetrics.Mi;

    /// <summary>NaN for what is missing or no number.</summary>
    public static double Number(JsonNode? value) =>
        value is JsonValue && double.TryParse(value.ToJsonString(), CultureInfo.InvariantCulture, out double number)
            ? number
            : double.NaN;
}

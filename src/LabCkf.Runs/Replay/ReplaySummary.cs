using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>The "replay" of a run's training.</summary>
internal sealed record ReplaySummary(IReadOnlyList<ForecastResult> Forecasts) : StoredRecord
{
    /// <summary>The iterations on the twin, if it was then given up for direct training.</summary>
    public int? DirectAfter { get; init; }

    public static ReplaySummary Of(ReplayTrainer trainer) =>
        new([.. trainer.Forecasts.Select((forecast, n) => ForecastResult.Of(forecast, upload: n + 2))])
        {
            DirectAfter = trainer.DirectAfterSteps,
        };

    public string Describe()
    {
        string held = Invariant($"{Forecasts.Count(forecast => forecast.Held)} of {Forecasts.Count}");
        return DirectAfter is { } steps
                ? Invariant($"The twin was given up after {steps} iterations, and the rest ran on the bench itself.")
            : Forecasts.Count == 0 ? "The iterations ran on a twin of the link. No upload checked its forecast."
            : $"The iterations ran on a twin of the link. Its forecasts held in {held} checks.";
    }
}

/// <summary>A <see cref="Forecast"/>. A rate is null if it was not finite.</summary>
/// <param name="Upload">Counted from 1, without those repeated after a fault.</param>
/// <param name="Iteration">The iterations before it.</param>
internal sealed record ForecastResult(int Upload, int Iteration, bool Held) : StoredRecord
{
    public double? Foretold { get; init; }

    public double? Measured { get; init; }

    public double? Ci95 { get; init; }

    public string? Miss { get; init; }

    public static ForecastResult Of(Forecast forecast, int upload) =>
        new(upload, forecast.Step, forecast.Held)
        {
            Foretold = RunEvent.Rounded(forecast.Foretold),
            Measured = RunEvent.Rounded(forecast.Measured),
            Ci95 = RunEvent.Rounded(forecast.Ci95),
            Miss = forecast.Miss,
        };
}

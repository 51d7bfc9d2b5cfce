using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>The "replay" of a run's tracking.</summary>
/// <param name="Steps">The trainer's steps on a twin.</param>
/// <param name="GivenUp">The run probes the link itself, until it has gone quiet and a new search begins.</param>
internal sealed record TwinSummary(int Steps, int ForecastsHeld, int ForecastsFailed, bool GivenUp) : StoredRecord
{
    public string Describe() =>
        Invariant($"The search took {Steps} steps on a twin of the link. ")
        + Invariant($"Of its forecasts, {ForecastsHeld} held and {ForecastsFailed} failed")
        + (GivenUp ? ", so it was given up." : ".");
}

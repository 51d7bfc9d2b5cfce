using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>The "training" of run.json.</summary>
internal sealed record TrainingSummary : WorkSummary
{
    public required int SaturatedIterations { get; init; }

    /// <summary>Null if the run trained directly from its start.</summary>
    public ReplaySummary? Replay { get; init; }

    public override IEnumerable<string> Describe()
    {
        string uploads = Uploads > 0 ? Invariant($", {Uploads} uploads") : "";
        string symbols = Symbols < 1_000_000 ? Invariant($"{Symbols}") : Invariant($"{Symbols / 1e6:F1} million");
        string ending = StoppedBy switch
        {
            "queries" => " The query budget set its length.",
            "uploads" => " The upload budget set its length.",
            "time" => " The time budget set its length.",
            "converged" => " The rate had converged.",
            _ => "",
        };
        string saturation =
            SaturatedIterations > 0 ? Invariant($" The rate was saturated in {SaturatedIterations} iterations.") : "";
        yield return Invariant($"Training took {Iterations} iterations, {Queries} queries{uploads}, ")
            + Invariant($"{symbols} symbols and {Seconds:F1} s.{ending}{saturation}");
        if (Replay is not null)
        {
            yield return Replay.Describe();
        }
    }
}

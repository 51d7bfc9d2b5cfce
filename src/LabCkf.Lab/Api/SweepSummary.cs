using LabCkf.Runs;
using LabCkf.Wiring;

namespace LabCkf.Api;

/// <summary>How far a sweep has come, and where its results are.</summary>
public sealed class SweepSummary
{
    internal SweepSummary(CollectedSweep sweep)
    {
        Folder = sweep.Folder.Root;
        CsvFile = sweep.Tables.Single();
        IsComplete = sweep.Status.IsComplete;
        Failures = sweep.Status.Failures.ToDictionary(
            each => SweepFolder.RelativeRun(each.Cell.Name),
            each => each.Error
        );
        Json = sweep.ToJson().ToJsonString();
    }

    public string Folder { get; }

    /// <summary>The full path of the table, which has a row for each point of the grid.</summary>
    public string CsvFile { get; }

    /// <summary>Whether every cell has its result.</summary>
    public bool IsComplete { get; }

    /// <summary>Why each failed cell failed, by its run's path from <see cref="Folder"/>.</summary>
    public IReadOnlyDictionary<string, string> Failures { get; }

    /// <summary>All that the command prints with --json, the winner included.</summary>
    public string Json { get; }
}

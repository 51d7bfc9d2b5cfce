namespace LabCkf.Bench;

internal sealed record SafeStepFailure(SafeStep Step, string Reason);

/// <summary>How each step of the safe state went.</summary>
internal sealed record SafeOutcome(IReadOnlyList<SafeStep> Done, IReadOnlyList<SafeStepFailure> Failures)
{
    public static SafeOutcome Nothing { get; } = new([], []);

    /// <summary>Null if no step failed.</summary>
    public string? Problem => Failures.Count == 0 ? null : Describe(told: "");

    /// <param name="told">What has just been said, so that a reason is not given twice.</param>
    public string Describe(string told)
    {
        string Why(SafeStepFailure failure) =>
            told.Contains(failure.Reason, StringComparison.Ordinal) ? "" : $" ({failure.Reason.TrimEnd('.')})";
        IEnumerable<string> failed = Failures.Select(failure => $"Could not {failure.Step.Action}{Why(failure)}. ");
        return $"THE BENCH MAY NOT BE SAFE. {string.Concat(failed)}Do that by hand now.";
    }
}

namespace LabCkf.Bench;

/// <summary>What became of a command that held the bench.</summary>
internal enum HolderFate
{
    /// <summary>It let go of the instruments.</summary>
    Stopped,

    /// <summary>It, or its guardian, is not yet through its own safe state.</summary>
    Stopping,

    /// <summary>It hangs, and stops if it ever wakes.</summary>
    Silent,

    /// <summary>It hung while an instrument was out of reach, so its guardian killed it.</summary>
    Ended,
}

/// <summary>What a <see cref="Rescue"/> did, and what it could not.</summary>
/// <param name="Holder">The command that held the bench, if any.</param>
/// <param name="LockProblem">Why the locks could not be used, in which case no run was told to stop.</param>
internal sealed record RescueResult(
    BenchSettings Bench,
    SafeOutcome Outcome,
    Leftovers Leftovers,
    string? Holder,
    HolderFate Fate,
    string? LockProblem
)
{
    /// <inheritdoc cref="BenchFile.LeftOut"/>
    public IReadOnlyList<string> LeftOut { get; init; } = [];

    /// <summary>Null if the bench is safe.</summary>
    public string? Problem
    {
        get
        {
            string[] problems =
            [
                .. new[] { Outcome.Problem, Leftovers.Warning, LockProblem }.OfType<string>(),
                .. LeftOut.Select(why => $"THE BENCH MAY NOT BE SAFE. {why}"),
            ];
            return problems.Length > 0 ? string.Join(' ', problems) : null;
        }
    }

    /// <summary>A sentence for each thing that was done or left.</summary>
    public IEnumerable<string> Account
    {
        get
        {
            foreach (SafeStep step in Outcome.Done)
            {
                yield return step.Result;
            }

            if (Bench.Attenuator is not null && !Bench.SafeState.CloseShutter)
            {
                yield return "The shutter is left as it was, since 'safe_state.close_shutter' is false.";
            }

            if (Bench.Laser is null && LeftOut.Count == 0)
            {
                yield return "No laser was switched off, since this bench file has none.";
            }
            else if (Bench.Laser is not null && !Bench.SafeState.LaserOff)
            {
                yield return "The laser is left as it was, since 'safe_state.laser_off' is false.";
            }

            if (Bench.Awg.IsFunction)
            {
                yield return "The AWG is left as it was, since it is behind your function 'play'. Stop it yourself.";
            }

            foreach (AuxiliarySection section in Bench.Auxiliaries.Where(each => each.IsFunction))
            {
                yield return $"The {section.Role} is left as it was, since it is behind a function of yours.";
            }

            if (Holder is not null)
            {
                yield return $"The command that held the bench ({Holder}) {FateText}.";
            }
        }
    }

    private string FateText =>
        Fate switch
        {
            HolderFate.Stopped => "has stopped",
            HolderFate.Stopping => "is stopping",
            HolderFate.Silent => "does not answer, and stops if it wakes. End that process to free the bench",
            _ => "hung while an instrument was out of reach, and was ended",
        };
}

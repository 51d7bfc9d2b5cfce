namespace LabCkf.Runs;

/// <summary>In live.json: how a command that takes requests stands towards them.</summary>
/// <param name="Session">See <see cref="RunRequests"/>. It is no secret.</param>
/// <param name="HasLight">The channel is a bench or a user's program, and a pause leaves it live.</param>
internal sealed record ControlState(Guid Session, bool HasLight = false)
{
    public bool IsPaused { get; init; }

    /// <summary>In a pause, what keeps the run from going on, such as "the laser is off".</summary>
    public string? Obstacle { get; init; }

    /// <summary>No pause can follow.</summary>
    public bool IsInFinalTest { get; init; }

    /// <summary>The same words for the terminal, the log and the page.</summary>
    public string DescribePause() =>
        "Paused from the monitor." + (HasLight ? " The light stays on: a pause switches nothing off." : "");

    public string? DescribeObstacle() =>
        Obstacle is null
            ? null
            : $"The bench has changed in the pause: {Obstacle}. The run changes nothing back, and cannot continue "
                + "until you have done so by hand. Or stop the run, and resume it from a terminal.";
}

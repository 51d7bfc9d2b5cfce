namespace LabCkf.Runs;

/// <summary>A channel that follows a drift schedule.</summary>
internal interface ILinkDrift
{
    IChannel Channel { get; }

    /// <summary>The drifting keys as they stand.</summary>
    IEnumerable<(string Key, double? Value)> Values { get; }

    /// <param name="iterations">Those finished so far.</param>
    /// <param name="inService">What to play if the move needs a signal on the line.</param>
    Task MoveToAsync(int iterations, double seconds, Constellation inService, CancellationToken cancellation);
}

/// <summary>A channel that no schedule moves, though it may well drift by itself.</summary>
internal sealed record UnscheduledLink(IChannel Channel) : ILinkDrift
{
    public IEnumerable<(string Key, double? Value)> Values => [];

    public Task MoveToAsync(int iterations, double seconds, Constellation inService, CancellationToken cancellation) =>
        Task.CompletedTask;
}

using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>
/// An open channel. It is always disposed, and disposal is never cut short: that is when a bench goes to its safe
/// state.
/// </summary>
internal interface IChannelHost : IAsyncDisposable
{
    IChannel Channel { get; }

    /// <summary>Queries are dear: every iteration is checkpointed, and QAM is the only baseline.</summary>
    bool IsHardware => false;

    /// <summary>The channel is a twin, with no link behind it.</summary>
    bool IsForetold => false;

    /// <summary>For run.json: instrument identities and the bench file.</summary>
    JsonObject? Equipment => null;

    /// <summary>An earlier run's tuned values, and the values from which this run's tuning starts.</summary>
    OperatingPoint Start => OperatingPoint.None;

    /// <summary>
    /// For the monitor: what the last capture said of the link. Asked from any thread, and asks no instrument anything.
    /// </summary>
    LinkHealth? Health => null;

    TestSettings DefaultTest => new();

    /// <summary>What the figures of these constellations rest on, if they are foretold.</summary>
    TwinBasis? BasisOf(IEnumerable<(string Name, Constellation Points)> scored) => null;

    /// <summary>What makes twins of the channel for this experiment. Null where it can have none.</summary>
    ITwinFitter? TwinsFor(Experiment experiment) => null;

    /// <summary>
    /// For the monitor, between iterations. It must change no result. Null where there is nothing to show.
    /// </summary>
    Task<LinkPreview?> PreviewAsync(PreviewRequest request, CancellationToken cancellation) =>
        Task.FromResult<LinkPreview?>(null);

    /// <summary>
    /// In a pause: holds the link to its limits, and sets nothing. Returns what is no longer as it was left, or null.
    /// </summary>
    Task<string?> WatchAsync(CancellationToken cancellation) => Task.FromResult<string?>(null);

    /// <summary>
    /// Tests the constellations in turns, so that a drift touches all alike. Null where nothing drifts.
    /// </summary>
    Task<Score[]>? AlternateAsync(
        IReadOnlyList<(Transmission Sent, IDecoder? Decoder)> sides,
        TestSettings test,
        ulong seed,
        CancellationToken cancellation
    ) => null;
}

/// <param name="report">Takes what happens on the channel to the terminal and the run's record. Never throws.</param>
/// <param name="runFolder">Where a bench records what is on. Null when nothing is recorded.</param>
internal delegate Task<IChannelHost> OpenChannel(
    Action<ChannelEvent> report,
    string? runFolder,
    CancellationToken cancellation
);

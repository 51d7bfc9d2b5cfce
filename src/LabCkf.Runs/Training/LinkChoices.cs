namespace LabCkf.Runs;

/// <summary>
/// Makes on the link the choices that a lab would make before a test: settings, pilots and an exponent.
/// </summary>
internal sealed class LinkChoices
{
    private readonly IChannelHost _host;
    private readonly Experiment _experiment;
    private readonly IRunObserver _observer;
    private readonly LinkTrials _trials;
    private readonly PilotSpacingSearch? _spacing;

    /// <param name="host">The channel itself, or a twin of it.</param>
    public LinkChoices(IChannelHost host, Experiment experiment, IRunObserver observer)
    {
        (_host, _experiment, _observer) = (host, experiment, observer);
        ChannelCapabilities channel = host.Channel.Capabilities;
        _trials = new LinkTrials(
            channel,
            isBitwise: experiment.Objective == Objective.Gmi,
            experiment.Test.On(host),
            experiment.Seed
        );
        _spacing = PilotSpacingSearch.On(channel, _trials, experiment.Recovery.Kind);
        Start = host.Start;
        Tuning = RunTuning.Of(host, experiment, observer);
    }

    /// <summary>The settings that every choice starts from.</summary>
    public OperatingPoint Start { get; init; }

    /// <summary>Null if the experiment tunes nothing. Otherwise each constellation gets its own best values.</summary>
    public RunTuning? Tuning { get; }

    // A spacing that is tuned, or held from an earlier run, has been chosen already.
    private PilotSpacingSearch? OwnSpacing =>
        _experiment.BestPilotSpacing == true && Start.Find(RecoverySettings.PilotSpacingKey) is null ? _spacing : null;

    /// <summary>The constellation at the test's settings, or at its own best ones where the experiment asks.</summary>
    public async Task<Transmission> SettleAsync(Constellation constellation, CancellationToken cancellation) =>
        await SpacePilotsAsync(await TuneAsync(new(constellation, Start), cancellation), cancellation);

    public Task<Transmission> SpacePilotsAsync(Transmission sent, CancellationToken cancellation) =>
        OwnSpacing is { } search
            ? RunAsync("Choosing the pilot spacing", search.Best(sent), cancellation)
            : Task.FromResult(sent);

    /// <summary>QAM at its best exponent, for the user who asks for it. A spacing that was given stays.</summary>
    public Task<Rival> ShapedQamAsync(CancellationToken cancellation) =>
        ShapeAsync("the exponent", OwnSpacing, _experiment.Order, Start, null, cancellation);

    /// <param name="result">The search starts at its settings.</param>
    /// <param name="qam">Uniform QAM, if that has been tuned already.</param>
    public Task<Rival> RivalAsync(Transmission result, Transmission? qam, CancellationToken cancellation) =>
        ShapeAsync(
            "the rival",
            _spacing,
            result.Constellation.Order,
            (qam ?? result).OperatingPoint,
            qam,
            cancellation
        );

    /// <summary>The values that were chosen for it. What a drift has moved is recorded with the tracking.</summary>
    public OperatingPoint Chosen(Transmission sent) =>
        Tuning is not null ? sent.OperatingPoint
        : sent.OperatingPoint.Find(RecoverySettings.PilotSpacingKey) is { } spacing
            ? Start.With(RecoverySettings.PilotSpacingKey, spacing)
        : Start;

    private async Task<Rival> ShapeAsync(
        string subject,
        PilotSpacingSearch? spacing,
        int order,
        OperatingPoint point,
        Transmission? qam,
        CancellationToken cancellation
    )
    {
        var search = new RivalSearch(_trials, spacing, order, _experiment.Constraints);
        Rival first = await RunAsync($"Choosing {subject}", search.Begin(point), cancellation);
        if (qam is null || first.Exponent != 0)
        {
            first = first with { Sent = await TuneAsync(first.Sent, cancellation) };
        }

        return await RunAsync($"Refining {subject}", search.Refine(first), cancellation);
    }

    private async Task<Transmission> TuneAsync(Transmission sent, CancellationToken cancellation) =>
        Tuning is null ? sent : await Tuning.SettleAsync(sent.Constellation, cancellation);

    private async Task<T> RunAsync<T>(string name, Step<T> step, CancellationToken cancellation)
    {
        double done = 0;
        using IDisposable? stage = step.Ask is null ? null : _observer.Stage(name, () => (done, ""));
        T found = await _host.Channel.RunAsync(step, cancellation);
        done = 1;
        return found;
    }
}

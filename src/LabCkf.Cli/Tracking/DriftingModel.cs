using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>A simulated channel that is made afresh whenever the drift has changed its settings.</summary>
/// <param name="settings">The channel's settings record, before any drift.</param>
internal sealed class DriftingModel(Drift drift, object settings, Func<object, IChannel> create) : ILinkDrift, IChannel
{
    private object _now = drift.Apply(settings, 0, 0);
    private IChannel _model = create(drift.Apply(settings, 0, 0));
    private ChannelUsage _earlier;

    public IChannel Channel => this;

    public IEnumerable<(string Key, double? Value)> Values => drift.ValuesIn(_now);

    public ChannelCapabilities Capabilities => _model.Capabilities;

    public ChannelUsage Usage => _earlier + _model.Usage;

    public Task MoveToAsync(int iterations, double seconds, Constellation inService, CancellationToken cancellation)
    {
        object next = drift.Apply(settings, iterations, seconds);
        if (!next.Equals(_now))
        {
            (_earlier, _model, _now) = (Usage, create(next), next);
        }

        return Task.CompletedTask;
    }

    public int FitFrameSymbols(int frames, int wantedSymbols, int multipleOf) =>
        _model.FitFrameSymbols(frames, wantedSymbols, multipleOf);

    public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation) =>
        _model.SendAsync(query, cancellation);
}

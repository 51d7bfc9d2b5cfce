using LabCkf.Dsp;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Any channel of the catalog, opened for a run.</summary>
internal sealed class ChannelHost(Experiment experiment, ChannelContext context) : IChannelHost
{
    private const int RunsOnHardware = 10;

    public IChannel Channel { get; } = experiment.Channel.Create(experiment.Table(experiment.Channel.Name)!, context);

    public bool IsHardware => experiment.Channel.ReachesOutside;

    public OperatingPoint Start { get; } =
        TuningWiring.StartOf(key => SettingPath.Find(experiment, key), experiment.Tune, experiment.Held);

    public TestSettings DefaultTest => IsHardware ? new() { Runs = RunsOnHardware } : new();

    // A model of their own, so that previews are no part of what the run counts.
    private IChannel Previews => field ??= experiment.CreateModel();

    public ITwinFitter TwinsFor(Experiment experiment) =>
        new SymbolTwinFitter(Channel.Capabilities, experiment.HasCarrier ? experiment.Recovery : null);

    public Task<LinkPreview?> PreviewAsync(PreviewRequest request, CancellationToken cancellation) =>
        IsHardware ? Task.FromResult<LinkPreview?>(null) : LinkPreview.SimulateAsync(Previews, request, cancellation);

    public ValueTask DisposeAsync() => (Channel as IAsyncDisposable)?.DisposeAsync() ?? default;
}

namespace LabCkf;

/// <summary>A simulated channel that is built afresh whenever a query asks for other values of its settings.</summary>
internal class TunedModel : IChannel
{
    private readonly Dials _dials;
    private readonly Func<TunedValues, IChannel> _build;
    private IReadOnlyDictionary<string, double> _settings;
    private (IChannel Model, ChannelUsage Earlier) _now;

    private TunedModel(Dials dials, Func<TunedValues, IChannel> build, IChannel first) =>
        (_dials, _build, _settings, _now) = (dials, build, dials.Current.Settings, (first, default));

    public ChannelCapabilities Capabilities => _now.Model.Capabilities;

    public ChannelUsage Usage => _now.Earlier + _now.Model.Usage;

    /// <summary>It has a gradient if the model has.</summary>
    public static TunedModel Create(Dials dials, Func<TunedValues, IChannel> build)
    {
        IChannel first = build(dials.Current);
        return first is IDifferentiableChannel
            ? new Differentiable(dials, build, first)
            : new TunedModel(dials, build, first);
    }

    public int FitFrameSymbols(int frames, int wantedSymbols, int multipleOf) =>
        _now.Model.FitFrameSymbols(frames, wantedSymbols, multipleOf);

    public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation) =>
        ModelFor(query.Frames).SendAsync(query, cancellation);

    private IChannel ModelFor(IReadOnlyList<Frame> frames)
    {
        TunedValues values = _dials.For(frames);
        if (values.Settings != _settings)
        {
            (_now, _settings) = ((_build(values), Usage), values.Settings);
        }

        return _now.Model;
    }

    private sealed class Differentiable(Dials dials, Func<TunedValues, IChannel> build, IChannel first)
        : TunedModel(dials, build, first),
            IDifferentiableChannel
    {
        public (ReceivedFrame Received, PullBack PullBack) Forward(Frame frame, ulong seed) =>
            ((IDifferentiableChannel)ModelFor([frame])).Forward(frame, seed);
    }
}

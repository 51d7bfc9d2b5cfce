namespace LabCkf.Wiring;

/// <summary>Watches one cell of a sweep: passes its messages on, and keeps its stage for the sweep's own bar.</summary>
internal sealed class CellObserver(Action<string> say) : ILabObserver
{
    private volatile Func<string>? _stage;

    /// <summary>Null between stages.</summary>
    public string? Progress => _stage?.Invoke();

    public void Say(string line) => say(line);

    public void Report(ChannelEvent message) => say(Lines.Of(message));

    public IDisposable Stage(string name, Func<(double Fraction, string Detail)> poll)
    {
        _stage = () => Lines.OfStage(name, poll());
        return new StageEnd(this);
    }

    private sealed class StageEnd(CellObserver observer) : IDisposable
    {
        public void Dispose() => observer._stage = null;
    }
}

namespace LabCkf.Runs;

/// <summary>What a tracker's twin is fitted to: the latest watches, and the latest capture of a trial.</summary>
/// <remarks>No checkpoint holds them. A link that has been switched off and on must be looked at afresh.</remarks>
internal sealed class RecentCaptures
{
    private const int EnoughSymbols = 1 << 17;
    private const int MostWatches = 32;

    private readonly Queue<(Observation Seen, Reading Reading)> _watches = [];

    // The only sight of the link away from the points in service.
    private Observation? _trial;
    private int _newWatches;

    /// <summary>The settings of the latest watch.</summary>
    public OperatingPoint Point => _watches.Last().Seen.Point;

    /// <summary>At least half of the watches have come since the last fit, or a trial has.</summary>
    public bool IsWorthFitting => 2 * _newWatches >= _watches.Count;

    /// <summary>For a fit, the latest last. Watches at the same settings are joined into one.</summary>
    public Observation[] Take()
    {
        _newWatches = 0;
        IEnumerable<Observation> watched =
            from watch in _watches
            group watch.Seen by watch.Seen.Point.Describe() into alike
            select alike.Last() with
            {
                Frames = [.. alike.SelectMany(seen => seen.Frames)],
            };
        return [.. watched.Prepend(_trial).OfType<Observation>()];
    }

    /// <summary>The measured rate of each frame in which these points were watched.</summary>
    public double[] FrameRatesOf(Constellation points) =>
        [
            .. _watches
                .Where(watch => watch.Reading.Sent[0].Constellation == points)
                .SelectMany(watch => watch.Reading.FrameRates),
        ];

    public void Add(TrackedIteration done)
    {
        if (done is { Activity: Activity.Trial, Seen: { } trial })
        {
            (_trial, _newWatches) = (trial, MostWatches);
        }
        else if (done is { Seen: { } seen, Service: { } reading })
        {
            _watches.Enqueue((seen, reading));
            _newWatches = Math.Min(_newWatches + 1, MostWatches);
            int symbols = seen.Frames.Sum(frame => frame.Length);
            if (_watches.Count > Math.Clamp(EnoughSymbols / symbols, 1, MostWatches))
            {
                _watches.Dequeue();
            }
        }
    }

    public void Clear()
    {
        _watches.Clear();
        _trial = null;
    }
}

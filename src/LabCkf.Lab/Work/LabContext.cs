using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>What every piece of work is given: the parts to choose from, whoever watches, and the time.</summary>
internal sealed record LabContext(Catalog Catalog, ILabObserver Observer, TimeProvider Clock)
{
    public UserFunctions Functions { get; init; } = UserFunctions.None;

    public Experiment Defaults => new(Catalog);

    public void Warn(string warning) => Observer.Report(new ChannelEvent(EventKind.Warning, warning));

    public void Note(params IEnumerable<string> notes)
    {
        foreach (string note in notes)
        {
            Observer.Report(new ChannelEvent(EventKind.Note, note));
        }
    }
}

/// <summary>Whoever asked for the work. Its methods may be called from any thread, and never throw.</summary>
internal interface ILabObserver : IRunObserver
{
    /// <summary>A line for the user alone, which no run records.</summary>
    void Say(string line);

    /// <summary>Work that can be resumed has its folder.</summary>
    void Began(WorkResult soFar) { }

    /// <summary>Work that can be resumed has stopped early. The reason is thrown next.</summary>
    void LeftUnfinished(WorkResult soFar) { }
}

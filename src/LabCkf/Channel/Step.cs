namespace LabCkf;

/// <summary>Work that needs frames sent. It asks for one query at a time and is told what came back.</summary>
/// <remarks>A step does no I/O, so whoever holds it decides what answers: a model, a bench or a user.</remarks>
internal sealed class Step<T>
{
    private readonly Func<IReadOnlyList<ReceivedFrame>, Step<T>>? _tell;
    private readonly T _result = default!;

    public Step(T result) => _result = result;

    public Step(ChannelQuery ask, Func<IReadOnlyList<ReceivedFrame>, Step<T>> tell) => (Ask, _tell) = (ask, tell);

    /// <summary>The query to send next. Null once the work is done.</summary>
    public ChannelQuery? Ask { get; }

    public T Result => Ask is null ? _result : throw new InvalidOperationException("The step still has a query.");

    /// <param name="received">One frame for each frame of <see cref="Ask"/>.</param>
    /// <returns>What is left of the work.</returns>
    public Step<T> Tell(IReadOnlyList<ReceivedFrame> received) =>
        _tell is null ? throw new InvalidOperationException("The step has no query.") : _tell(received);

    /// <summary>This work, and then the work that its result leads to.</summary>
    public Step<TNext> Then<TNext>(Func<T, Step<TNext>> next) =>
        Ask is null ? next(_result) : new Step<TNext>(Ask, received => Tell(received).Then(next));

    /// <summary>This work, and then a last part that sends nothing.</summary>
    public Step<TNext> Finish<TNext>(Func<T, TNext> finish) => Then(result => new Step<TNext>(finish(result)));

    /// <summary>This work, sent at these settings wherever its queries name none of their own.</summary>
    public Step<T> At(OperatingPoint point) =>
        Ask is null
            ? this
            : new(Ask with { OperatingPoint = point.With(Ask.OperatingPoint) }, received => Tell(received).At(point));

    /// <summary>This work, told what <paramref name="receiver"/> makes of each answer.</summary>
    public Step<T> Through(Func<Exchange, IReadOnlyList<ReceivedFrame>> receiver) =>
        Ask is { } query
            ? new(query, received => Tell(receiver(new Exchange(query, received))).Through(receiver))
            : this;
}

internal static class Step
{
    public static Step<IReadOnlyList<ReceivedFrame>> Send(ChannelQuery query) => new(query, received => new(received));

    /// <summary>One piece of work for each item, in order.</summary>
    public static Step<T[]> Each<TItem, T>(IEnumerable<TItem> items, Func<TItem, Step<T>> work) =>
        items.Aggregate(new Step<T[]>([]), (before, item) =>
            before.Then(results => work(item).Finish(result => results.Append(result).ToArray()))
        );
}

/// <summary>A query and its answer.</summary>
internal sealed record Exchange(ChannelQuery Query, IReadOnlyList<ReceivedFrame> Received);

/// <summary>
/// Keeps the frames of a step, for whoever learns from them afterwards: <c>step.Through(log.Keep)</c>.
/// </summary>
internal sealed class FrameLog
{
    public List<Frame> Sent { get; } = [];

    public List<ReceivedFrame> Received { get; } = [];

    public IReadOnlyList<ReceivedFrame> Keep(Exchange exchange)
    {
        Sent.AddRange(exchange.Query.Frames);
        Received.AddRange(exchange.Received);
        return exchange.Received;
    }
}

namespace LabCkf.Runs;

/// <summary>
/// The recurrent receiver's equaliser. It belongs to the link, and so serves every constellation alike.
/// </summary>
internal sealed class FollowingEqualiser(RecurrentShape shape)
{
    private const int FirstSteps = 2000;
    private const int StepsPerIteration = 16;
    private const double FirstRate = 0.004;
    private const double FollowingRate = 0.001;

    /// <summary>Null until the first frames have come.</summary>
    public RecurrentEqualiser? Equaliser { get; private set; }

    /// <summary>The step sees its frames through the equaliser, which learns from them once they are scored.</summary>
    public Step<T> Around<T>(Step<T> step, ulong seed, CancellationToken cancellation)
    {
        var frames = new FrameLog();
        return step.Through(exchange => (Equaliser ??= First(exchange, cancellation)).Equalise(frames.Keep(exchange)))
            .Finish(result =>
            {
                (List<Frame> sent, List<ReceivedFrame> received) = (frames.Sent, frames.Received);
                Equaliser!.Fit(
                    sent,
                    received,
                    EqualiserLosses.Distance,
                    StepsPerIteration,
                    FollowingRate,
                    seed,
                    default
                );
                return result;
            });
    }

    /// <summary>Only after the first iteration.</summary>
    public void Save(BinaryWriter writer) => Equaliser!.Save(writer);

    public void Load(BinaryReader reader) => Equaliser = RecurrentEqualiser.Load(reader);

    private RecurrentEqualiser First(Exchange exchange, CancellationToken cancellation)
    {
        (ChannelQuery query, IReadOnlyList<ReceivedFrame> received) = exchange;
        var first = new RecurrentEqualiser(shape);
        first.Fit(query.Frames, received, EqualiserLosses.Distance, FirstSteps, FirstRate, query.Seed, cancellation);
        return first;
    }
}

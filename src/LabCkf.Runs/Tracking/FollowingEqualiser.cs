namespace LabCkf.Runs;

/// <summary>The link as seen through the recurrent receiver's equaliser, which belongs to the link and so serves every constellation alike.</summary>
internal sealed class FollowingEqualiser(IChannel channel, RecurrentShape shape) : FrameTap(channel)
{
    private const int FirstSteps = 2000,
        StepsPerIteration = 16;
    private const double FirstRate = 0.004,
        FollowingRate = 0.001;

    /// <summary>Null until the first frames have come.</summary>
    public RecurrentEqualiser? Equaliser { get; private set; }

    public override async Task<IReadOnlyList<ReceivedFrame>> SendAsync(
        ChannelQuery query,
        CancellationToken cancellation
    )
    {
        IReadOnlyList<ReceivedFrame> received = await base.SendAsync(query, cancellation);
        if (Equaliser is null)
        {
            var first = new RecurrentEqualiser(shape);
            first.Fit(
                query.Frames,
                received,
                EqualiserLosses.Distance,
                FirstSteps,
                FirstRate,
                query.Seed,
                cancellation
            );
            Equaliser = first;
        }

        return Equaliser.Equalise(received);
    }

    /// <summary>Learns from an iteration's frames, once they have been scored.</summary>
    public void Learn(ulong seed) =>
        Equaliser!.Fit(
            Sent,
            Received,
            EqualiserLosses.Distance,
            StepsPerIteration,
            FollowingRate,
            seed,
            CancellationToken.None
        );

    /// <summary>Only after the first iteration.</summary>
    public void Save(BinaryWriter writer) => Equaliser!.Save(writer);

    public void Load(BinaryReader reader) => Equaliser = RecurrentEqualiser.Load(reader);
}

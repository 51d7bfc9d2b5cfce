namespace LabCkf;

internal static class ChannelBatching
{
    /// <summary>Sends a batch of any size in as few queries as the channel allows, keeping ± pairs together.</summary>
    public static async Task<IReadOnlyList<ReceivedFrame>> SendAllAsync(
        this IChannel channel,
        ChannelQuery query,
        CancellationToken cancellation
    )
    {
        if (!channel.Capabilities.CanOffsetSymbols && query.Frames.Any(frame => frame.Offsets is not null))
        {
            throw new NotSupportedException(
                "This channel sends only a constellation's own points, so it would drop the frames' offsets."
            );
        }

        int framesPerQuery = channel.FramesPerQuery(query.Frames.Max(frame => frame.Symbols.Length));
        var received = new List<ReceivedFrame>(query.Frames.Count);
        foreach (Frame[] part in query.Frames.Chunk(framesPerQuery * channel.Capabilities.QueriesAtOnce))
        {
            received.AddRange(
                await channel.SendAsync(
                    query with
                    {
                        Frames = part,
                        FirstFrame = query.FirstFrame + received.Count,
                    },
                    cancellation
                )
            );
        }

        return received;
    }

    /// <summary>The number of queries that <see cref="SendAllAsync"/> makes for such a batch.</summary>
    public static int QueriesFor(this IChannel channel, int frames, int frameSymbols) =>
        ((frames - 1) / channel.FramesPerQuery(frameSymbols)) + 1;

    private static int FramesPerQuery(this IChannel channel, int frameSymbols)
    {
        if (frameSymbols > channel.Capabilities.MaxFrameSymbols)
        {
            throw new BadInputException(
                $"A frame of {frameSymbols} symbols is longer than this channel's limit of {channel.Capabilities.MaxFrameSymbols}. Ask for shorter frames."
            );
        }

        return Math.Max(2, channel.Capabilities.MaxBatchSymbols / frameSymbols / 2 * 2);
    }
}

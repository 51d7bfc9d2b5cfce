namespace LabCkf;

/// <summary>The one road from a query to a channel.</summary>
internal static class Sending
{
    /// <summary>Answers a step's queries until it is done.</summary>
    public static async Task<T> RunAsync<T>(this IChannel channel, Step<T> step, CancellationToken cancellation)
    {
        while (step.Ask is { } query)
        {
            step = step.Tell(await channel.SendAllAsync(query, cancellation));
        }

        return step.Result;
    }

    /// <summary>Sends a batch of any size in as few queries as the channel allows, keeping ± pairs together.</summary>
    /// <exception cref="BadInputException">A setting is beyond its limits. Nothing was sent.</exception>
    public static async Task<IReadOnlyList<ReceivedFrame>> SendAllAsync(
        this IChannel channel,
        ChannelQuery query,
        CancellationToken cancellation
    )
    {
        cancellation.ThrowIfCancellationRequested();
        ChannelCapabilities limits = channel.Capabilities;
        limits.Parameters.Require(query.OperatingPoint.Settings, "A query");
        if (!limits.CanOffsetSymbols && query.Frames.Any(frame => frame.Offsets is not null))
        {
            throw new NotSupportedException(
                "This channel sends only a constellation's own points, so it would drop the frames' offsets."
            );
        }

        int framesPerQuery = limits.FramesPerQuery(query.Frames.Max(frame => frame.Symbols.Length));
        var received = new List<ReceivedFrame>(query.Frames.Count);
        foreach (Frame[] frames in query.Frames.Chunk(framesPerQuery * limits.QueriesAtOnce))
        {
            ChannelQuery part = query with { Frames = frames, FirstFrame = query.FirstFrame + received.Count };
            received.AddRange(await channel.SendAsync(part, cancellation));
        }

        return received;
    }
}

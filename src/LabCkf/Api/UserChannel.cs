using System.Numerics;

namespace LabCkf.Api;

/// <summary>A user's function as a channel. What it returns is checked before it becomes a measurement.</summary>
internal sealed class UserChannel(
    ChannelCapabilities capabilities,
    Func<IReadOnlyList<SentFrame>, CancellationToken, Task<IReadOnlyList<Complex[]>>> send
) : IChannel
{
    public ChannelCapabilities Capabilities => capabilities;

    public ChannelUsage Usage { get; private set; }

    public async Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
    {
        IReadOnlyList<Complex[]>? replies = await send(
                [.. query.Frames.Select((frame, n) => new SentFrame(frame, query.NoiseSeed(n)))],
                cancellation
            )
            .ConfigureAwait(false);
        if (replies?.Count != query.Frames.Count)
        {
            throw new BadInputException(
                $"The link returned {replies?.Count ?? 0} frames for the {query.Frames.Count} sent. "
                    + "Return one for each, in order."
            );
        }

        Usage += ChannelUsage.Of(query);
        return [.. query.Frames.Zip(replies, Checked)];
    }

    private static ReceivedFrame Checked(Frame sent, Complex[]? reply)
    {
        if (reply?.Length != sent.Symbols.Length)
        {
            throw new BadInputException(
                $"The link returned {reply?.Length ?? 0} samples for {sent.Symbols.Length} symbols. "
                    + "Return one sample a symbol."
            );
        }

        ReceivedFrame received = reply.ToFrame();
        return Array.TrueForAll(received.I, float.IsFinite) && Array.TrueForAll(received.Q, float.IsFinite)
            ? received
            : throw new BadInputException(
                "The link returned a sample that is not finite. Return samples on the constellation's scale."
            );
    }
}

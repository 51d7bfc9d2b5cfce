namespace LabCkf;

/// <summary>A link fitted to captures. It foretells what other frames would meet, and can repeat its noise.</summary>
internal interface ITwin
{
    /// <summary>As <see cref="IChannel.SendAsync"/>, for a batch of any size. The seed settles the answer.</summary>
    IReadOnlyList<ReceivedFrame> Replay(ChannelQuery query, CancellationToken cancellation);
}

/// <summary>Makes the twins of one channel. It knows that channel's receiver, and nothing of its link.</summary>
internal interface ITwinFitter
{
    /// <summary>Those of every twin that it makes.</summary>
    ChannelCapabilities Capabilities { get; }

    /// <summary>How many of the latest uploads a fit has a use for.</summary>
    int UploadsKept { get; }

    /// <summary>Whether a twin knows what a pre-distortion that was never sent would do.</summary>
    bool ForetellsPredistortion { get; }

    /// <summary>Whether a twin knows what another value of this setting would do.</summary>
    bool Foretells(string key);

    /// <summary>How far apart two settings are, as the RMS change of the signal over its own RMS.</summary>
    double Distance(OperatingPoint from, OperatingPoint to) => 0;

    /// <param name="observations">At least one, the latest last.</param>
    ITwin Fit(IReadOnlyList<Observation> observations, ulong seed);
}

internal static class Twins
{
    /// <summary>Answers a step's queries until it is done.</summary>
    public static T Run<T>(this ITwin twin, Step<T> step, CancellationToken cancellation)
    {
        while (step.Ask is { } query)
        {
            step = step.Tell(twin.Replay(query, cancellation));
        }

        return step.Result;
    }
}

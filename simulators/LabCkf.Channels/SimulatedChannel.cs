using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>
/// A model of a link. Frames run in parallel, each on its own seed, so the thread count changes nothing.
/// </summary>
/// <remarks>Every number of <typeparamref name="TSettings"/> is a parameter, which a query may set.</remarks>
/// <param name="table">The name of the settings' table in an experiment file.</param>
internal abstract class SimulatedChannel<TSettings>(string table, TSettings ownSettings) : IChannel
    where TSettings : class
{
    private const int MaxFrameSymbols = 10_000_000;

    public ChannelCapabilities Capabilities { get; protected init; } =
        new(CanRepeatNoise: true, 2 * MaxFrameSymbols, MaxFrameSymbols)
        {
            CanOffsetSymbols = true,
            Parameters = Parameters.Of(table, ownSettings),
        };

    /// <inheritdoc cref="ChannelContext.Polarisations"/>
    public int Polarisations
    {
        get => Capabilities.Polarisations;
        init => Capabilities = Capabilities with { Polarisations = value };
    }

    public ChannelUsage Usage { get; private set; }

    public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
    {
        TSettings settings = SettingPath.At(ownSettings, table, query.OperatingPoint);
        ReceivedFrame[] received = PropagateAll(settings, query, cancellation);
        Usage += ChannelUsage.Of(query);
        return Task.FromResult<IReadOnlyList<ReceivedFrame>>(received);
    }

    /// <summary>Adds circular noise at this Es/N0 to samples of unit mean power.</summary>
    protected static void AddNoise(ulong seed, double snrDb, Span<float> i, Span<float> q) =>
        GaussianNoise.Add(seed, (float)Math.Sqrt(Math.Pow(10, -snrDb / 10) / 2), i, q);

    /// <summary>Each frame on its own. A model in which polarisations disturb each other sends them together.</summary>
    protected virtual ReceivedFrame[] PropagateAll(
        TSettings settings,
        ChannelQuery query,
        CancellationToken cancellation
    )
    {
        var received = new ReceivedFrame[query.Frames.Count];
        Parallel.For(0, received.Length, new ParallelOptions { CancellationToken = cancellation }, frame =>
            received[frame] = Propagate(settings, query, query.Frames[frame], query.NoiseSeed(frame)) with
            {
                Polarisation = Polarisations == 2 ? query.PolarisationOf(frame) : null,
            }
        );
        return received;
    }

    /// <param name="settings">As the query has them.</param>
    protected abstract ReceivedFrame Propagate(TSettings settings, ChannelQuery query, Frame frame, ulong noiseSeed);
}

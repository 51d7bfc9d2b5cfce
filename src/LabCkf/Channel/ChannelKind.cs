namespace LabCkf;

/// <summary>What a channel is given besides its own settings.</summary>
/// <param name="Report">Takes what happens on the channel to the user and the run's record. Never throws.</param>
/// <param name="Say">Takes a line that is for the user alone.</param>
internal sealed record ChannelContext(RecoveryKind Recovery, Action<ChannelEvent> Report, Action<string> Say)
{
    /// <summary>
    /// 1 or 2. With 2, a model carries each frame on its <see cref="ChannelQuery.PolarisationOf"/>, and tags what it
    /// returns with that. Rates and SNRs are per polarisation.
    /// </summary>
    public int Polarisations { get; init; } = 1;
}

/// <summary>A channel as users name it. Its settings are the experiment file's table of the same name.</summary>
/// <param name="Defaults">Null if the table must be given.</param>
/// <param name="Create">Sends nothing. It refuses settings that cannot be used together.</param>
/// <param name="Describe">The channel in a few words, such as "AWGN at 17 dB".</param>
internal sealed record ChannelKind(
    string Name,
    string Description,
    Type SettingsType,
    object? Defaults,
    Func<object, ChannelContext, IChannel> Create,
    Func<object, string> Describe
)
{
    /// <summary>It is outside this process, so queries are dear and only the user may point us to it.</summary>
    public bool ReachesOutside { get; init; }

    /// <summary>It has a carrier phase, and so uses the experiment's carrier recovery.</summary>
    public bool HasCarrier { get; init; }

    /// <summary>It replays captures, so its figures are foretold and never pass for measured ones.</summary>
    public bool IsTwin { get; init; }

    public static ChannelKind Of<TSettings>(
        string name,
        string description,
        TSettings? defaults,
        Func<TSettings, ChannelContext, IChannel> create,
        Func<TSettings, string> describe
    )
        where TSettings : class =>
        new(
            name,
            description,
            typeof(TSettings),
            defaults,
            (settings, context) => create((TSettings)settings, context),
            settings => describe((TSettings)settings)
        );
}

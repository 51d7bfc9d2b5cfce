namespace LabCkf.Runs;

/// <summary>What an experiment may choose from. The first of each list is the default.</summary>
internal sealed record Catalog(
    IReadOnlyList<ChannelKind> Channels,
    IReadOnlyList<Method> Methods,
    IReadOnlyList<RecoveryKind> Recoveries
);

namespace LabCkf.Dsp;

/// <summary>Fits a <see cref="SymbolTwin"/>, which foretells other points and other settings of the recovery.</summary>
/// <param name="recovery">Null for a channel that has none, or keeps its own out of sight.</param>
internal sealed class SymbolTwinFitter(ChannelCapabilities channel, RecoveryChoice? recovery) : ITwinFitter
{
    // Frames are planned as for the channel itself, so that a stored plan suits direct training too.
    public ChannelCapabilities Capabilities { get; } =
        channel with
        {
            CanRepeatNoise = true,
            HasGradient = false,
            HasMemory = false,
        };

    public int UploadsKept => 3;

    public bool ForetellsPredistortion => false;

    public bool Foretells(string key) => recovery?.Parameters.Find(key) is not null;

    public ITwin Fit(IReadOnlyList<Observation> observations, ulong seed) =>
        new SymbolTwin(
            new TwinReceiver(recovery, channel.BlocksMean),
            [.. observations.SelectMany(observation => observation.Frames)],
            seed
        );
}

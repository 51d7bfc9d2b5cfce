namespace LabCkf.VirtualBench;

/// <summary>The keys of a <see cref="SemiconductorAmplifier"/> after the modulator. By default there is none.</summary>
internal sealed partial record VirtualLinkSettings
{
    [Setting(
        "soa_compression",
        "A semiconductor amplifier's log gain falls by this for each mean power that it is given on top of the mean.",
        Min = 0,
        Max = 2
    )]
    public double SoaCompression { get; init; }

    [Setting("soa_recovery_ps", "The time in which that gain recovers.", Min = 1, Max = 1e4)]
    public double SoaRecoveryPs { get; init; } = 150;

    [Setting("soa_alpha", "Its linewidth enhancement factor, which turns gain into phase.", Min = -20, Max = 20)]
    public double SoaAlpha { get; init; } = 5;
}

using LabCkf.Bench;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <param name="Bench">"virtual", or the full path of a bench file.</param>
/// <param name="SnrDb">For the virtual bench only.</param>
internal sealed record BenchRequest(string Bench, double SnrDb, RecoveryChoice Recovery, ulong Seed)
{
    /// <summary>Where the bench records what is on, for the monitor.</summary>
    public string? RunFolder { get; init; }

    public BenchFunctions Functions { get; init; } = BenchFunctions.None;

    /// <summary>Null for as many as the bench sends.</summary>
    public int? Polarisations { get; init; }

    public IReadOnlyList<TunedSetting> Tune { get; init; } = [];

    public OperatingPoint Held { get; init; } = OperatingPoint.None;

    public bool IsVirtualBenchAcCoupled { get; init; } = true;

    /// <summary>The rate at which a stored run began.</summary>
    public double? StoredScopeRateHz { get; init; }

    /// <summary>Instruments that start with the command hold no earlier waveform, so they need no clock.</summary>
    public ulong ProbeSeed(TimeProvider clock) =>
        Bench == Experiment.VirtualBench ? Seed : BenchSession.ProbeSeedFrom(clock);
}

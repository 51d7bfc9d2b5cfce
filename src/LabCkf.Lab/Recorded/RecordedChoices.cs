namespace LabCkf.Wiring;

/// <summary>The options of evaluate that bear on recorded data, by their names.</summary>
internal sealed record RecordedChoices
{
    [Setting("window", "", Min = 1, Max = 4096)]
    public int? WindowSymbols { get; init; }

    [Setting("pilot-spacing", "", Min = 2, Max = 65_536)]
    public int? PilotSpacing { get; init; }

    [Setting("order", "", Min = Constellation.MinOrder, Max = Constellation.MaxOrder)]
    public int? Order { get; init; }

    [Setting("labels", "")]
    public string? Labels { get; init; }

    [Setting("receiver", "")]
    public ReceiverKind Receiver { get; init; } = ReceiverKind.Gaussian;

    [Setting("seed", "", Min = 0)]
    public ulong Seed { get; init; } = 1;

    [Setting("runs", "", Min = 1, Max = 100_000)]
    public int? Runs { get; init; }

    [Setting("symbols", "", Min = 100, Max = 10_000_000)]
    public int? Symbols { get; init; }

    [Setting("sample-rate", "", Min = 1e3, Max = 1e13)]
    public double? SampleRateHz { get; init; }

    [Setting("symbol-rate", "", Min = 1e3, Max = 1e12)]
    public double? SymbolRateBaud { get; init; }

    [Setting("roll-off", "", Min = 0.01, Max = 1)]
    public double? RollOff { get; init; }

    [Setting("dispersion", "", Min = -1e5, Max = 1e5)]
    public double? DispersionPsPerNm { get; init; }

    [Setting("polarisations", "", Min = 1, Max = 2)]
    public int? Polarisations { get; init; }

    [Setting("column", "")]
    public string? Columns { get; init; }

    [Setting("scope-channels", "")]
    public string? ScopeChannels { get; init; }
}

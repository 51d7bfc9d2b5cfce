namespace LabCkf;

/// <summary>Removes the carrier's phase from one frame. Models, benches and recorded data share it.</summary>
internal interface ICarrierRecovery
{
    /// <summary>The share of the symbols on the line that carry data.</summary>
    double DataShare => 1;

    /// <summary>The frame as it goes on the line, with any pilots of the recovery's own put in.</summary>
    Frame OnLine(Frame frame) => frame;

    /// <summary>From the samples of <see cref="OnLine"/> to those of the frame's own symbols.</summary>
    /// <remarks>The arrays are overwritten and become the result's. Safe from several threads at once.</remarks>
    /// <param name="frame">Its symbols may be read only where a real receiver has pilots.</param>
    /// <param name="isTest">Give every figure that a test reports, not only what training needs.</param>
    /// <param name="truePhaseRad">The unwrapped carrier phase, where it is known, for figures marked slip-free.</param>
    ReceivedFrame RecoverInPlace(
        Frame frame,
        float[] i,
        float[] q,
        bool isTest,
        ReadOnlySpan<float> truePhaseRad = default
    );

    /// <summary>The same on a copy of the samples.</summary>
    ReceivedFrame Recover(
        Frame frame,
        ReceivedFrame samples,
        bool isTest,
        ReadOnlySpan<float> truePhaseRad = default
    ) => RecoverInPlace(frame, [.. samples.I], [.. samples.Q], isTest, truePhaseRad);
}

/// <summary>A carrier recovery as users name it.</summary>
internal sealed record RecoveryKind(string Name, Func<RecoverySettings, ICarrierRecovery> Create)
{
    /// <summary>It puts pilots of its own on the line, so another spacing is another waveform.</summary>
    public bool SendsPilots { get; init; }

    /// <summary>The keys of <see cref="RecoverySettings"/> that it does not read.</summary>
    public IReadOnlyList<string> IdleKeys { get; init; } = [];

    /// <summary>The recovery in a few words.</summary>
    public Func<RecoverySettings, string> Describe { get; init; } = _ => $"recovery by {Name}";
}

/// <summary>A carrier recovery with its settings, which a query may change.</summary>
internal sealed record RecoveryChoice(RecoveryKind Kind, RecoverySettings Settings)
{
    public Parameters Parameters =>
        new(
            Parameters
                .Of(RecoverySettings.Table, Settings)
                .All.Where(parameter => SettingKey.Of(typeof(RecoverySettings)).Any(key => key.Name == parameter.Name))
        );

    public ICarrierRecovery Create() => Kind.Create(Settings);

    public ICarrierRecovery At(OperatingPoint point) =>
        Kind.Create(SettingPath.At(Settings, RecoverySettings.Table, point));
}

/// <summary>The keys of [bps] that belong to the receiver, on a model and on a bench.</summary>
internal record RecoverySettings
{
    public const string Table = "bps";
    public const string PilotSpacingKey = Table + ".pilot_spacing";
    public const int DefaultPilotSpacing = 64;

    [Setting(
        "window",
        "The phase search's window: its total length in symbols, not a half length.",
        Min = 1,
        Max = 4096
    )]
    public int WindowSymbols { get; init; } = 40;

    [Setting("test_phases", "Test phases of the search, over the full turn.", Min = 2, Max = 1024)]
    public int TestPhases { get; init; } = 36;

    [Setting(
        "pilot_spacing",
        "One symbol in this many is a pilot. The phase search needs pilots only for symmetric points.",
        Min = 2,
        Max = 65_536
    )]
    public int PilotSpacing { get; init; } = DefaultPilotSpacing;

    public static bool Owns(string dottedKey) => dottedKey.StartsWith(Table + ".", StringComparison.Ordinal);
}

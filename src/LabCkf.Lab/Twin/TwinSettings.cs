namespace LabCkf.Wiring;

/// <summary>The [twin] of an experiment: a channel made of captures, which contacts no instrument.</summary>
internal sealed record TwinSettings
{
    public const string Table = "twin";
    public const string OfKey = Table + ".of";

    [Setting("of", "A run with kept captures, an exported waveform, or the file of a sent sequence.")]
    public required string Of { get; init; }

    [Setting("capture", "For a waveform or a sequence: the scope's files.")]
    public IReadOnlyList<string>? Capture { get; init; }

    [Setting("scope_channels", "The channels that hold I and Q, counted from 1, such as \"1,3\".")]
    public string? ScopeChannels { get; init; }

    [Setting("sample_rate", "The scope's rate in Hz, if those files do not say.", Min = 1e3, Max = 1e13)]
    public double? SampleRateHz { get; init; }

    [Setting("dispersion", "The total dispersion in those files, in ps/nm, to be undone.", Min = -1e5, Max = 1e5)]
    public double? DispersionPsPerNm { get; init; }

    [Setting("symbol_rate", "For a sent sequence: symbols a second.", Min = 1e3, Max = 1e12)]
    public double? SymbolRateBaud { get; init; }

    [Setting("roll_off", "For a sent sequence: the roll-off of its pulse.", Min = 0.01, Max = 1)]
    public double? RollOff { get; init; }

    /// <summary>What it creates has no twin yet, and only says what a query may set. A run opens a host.</summary>
    public static ChannelKind Kind { get; } =
        ChannelKind.Of<TwinSettings>(
            Table,
            "A twin that is fitted to kept or saved captures. Its figures are foretold, not measured.",
            defaults: null,
            (_, context) =>
                new TwinChannel(
                    CapturedTwinHost.Limits with
                    {
                        Parameters = new RecoveryChoice(context.Recovery, new()).Parameters,
                        Polarisations = context.Polarisations,
                    }
                ),
            settings => $"a twin of {Path.GetFileName(settings.Of)} (foretold, not measured)"
        ) with
        {
            HasCarrier = true,
            IsTwin = true,
        };

    /// <param name="folder">Where relative paths start from.</param>
    public TwinSettings Located(string folder) =>
        this with
        {
            Of = Path.TrimEndingDirectorySeparator(Path.GetFullPath(Of, folder)),
            Capture = Capture?.Select(file => Path.GetFullPath(file, folder)).ToArray(),
        };
}

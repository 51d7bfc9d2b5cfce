using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Channels;
using LabCkf.External;
using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Cli;

internal enum ChannelKind
{
    Awgn,
    Nlpn,
    Bps,
    Fibre,
    External,
}

/// <param name="Bench">"virtual", or the full path of a bench file.</param>
/// <param name="SnrDb">For the virtual bench only.</param>
internal sealed record BenchRequest(string Bench, double SnrDb, int WindowSymbols, int TestPhases, ulong Seed)
{
    public int PilotSpacing { get; init; } = Dsp.PhaseRecovery.DefaultPilotSpacing;

    /// <summary>Where the bench records what is on, for the monitor.</summary>
    public string? RunFolder { get; init; }

    public IReadOnlyList<TunedSetting> Tune { get; init; } = [];

    public TunedValues Held { get; init; } = TunedValues.None;

    public bool IsVirtualBenchAcCoupled { get; init; } = true;

    /// <summary>Instruments that start with the command hold no earlier waveform, so they need no clock.</summary>
    public ulong ProbeSeed(TimeProvider clock) =>
        Bench == WiredExperiment.VirtualBench ? Seed : BenchSession.ProbeSeedFrom(clock);
}

/// <summary>A whole experiment file: an experiment and the channel that it runs on.</summary>
internal sealed record WiredExperiment : Experiment
{
    public const string VirtualBench = "virtual";

    [Setting("channel", "The channel, unless there is a bench.")]
    public ChannelKind Channel { get; init; } = ChannelKind.Bps;

    [Setting("bench", "A bench file, relative to this one, or \"virtual\". It takes the channel's place.")]
    public string? Bench { get; init; }

    [Setting("awgn", "Additive white Gaussian noise.")]
    public AwgnSettings Awgn { get; init; } = new();

    [Setting("nlpn", "Nonlinear phase noise in a fibre without dispersion.")]
    public NlpnSettings Nlpn { get; init; } = new();

    [Setting("bps", "Laser phase noise and blind phase search. A bench takes its window and test phases from here.")]
    public BpsSettings Bps { get; init; } = new();

    [Setting(
        "fibre",
        "A split-step fibre with dispersion, the Kerr effect, loss and amplifier noise. The spelling fiber works too."
    )]
    public FibreSettings Fibre { get; init; } = new();

    [Setting("external", "Your own program as the channel.")]
    public ExternalSettings? External { get; init; }

    /// <summary>An earlier run's tuned values, to run at. A model's are in its settings already.</summary>
    public TunedValues Held { get; init; } = TunedValues.None;

    /// <summary>False only for a stored run that began so.</summary>
    public bool IsVirtualBenchAcCoupled { get; init; } = true;

    [Setting("track", "Tracking a drifting link. Only labckf track uses it.")]
    public TrackSettings? Track { get; init; }

    /// <summary>Whether the channel is something outside this process, which only the user may point us to.</summary>
    public bool ReachesOutside => Bench is null ? Channel == ChannelKind.External : Bench != VirtualBench;

    public string ChannelName => Bench is null ? SettingKey.NameOf(Channel) : "bench";

    public string DescribeChannel() =>
        (Bench, Channel) switch
        {
            (VirtualBench, _) => Invariant($"the virtual bench at {Bps.SnrDb} dB, window {Bps.WindowSymbols}"),
            (not null, _) => Invariant($"the bench {Path.GetFileName(Bench)}, window {Bps.WindowSymbols}"),
            (_, ChannelKind.Awgn) => Invariant($"AWGN at {Awgn.SnrDb} dB"),
            (_, ChannelKind.Nlpn) => Invariant($"NLPN at {Nlpn.LaunchPowerDbm} dBm"),
            (_, ChannelKind.Bps) => Invariant($"BPS at {Bps.SnrDb} dB, window {Bps.WindowSymbols}"),
            (_, ChannelKind.Fibre) => Fibre.Describe(),
            _ => "an external channel",
        } + TuningWiring.Describe(this);

    public BenchRequest ToBenchRequest() =>
        new(
            Bench ?? throw new BadInputException("No bench is named. Give --bench FILE or --bench virtual."),
            Bps.SnrDb,
            Bps.WindowSymbols,
            Bps.TestPhases,
            Seed
        )
        {
            PilotSpacing = Bps.PilotSpacing,
            Tune = Tune ?? [],
            Held = Held,
            IsVirtualBenchAcCoupled = IsVirtualBenchAcCoupled,
        };

    public OpenChannel Opener(Terminal terminal) =>
        async (report, runFolder, cancellation) =>
            Channel switch
            {
                _ when Bench is not null => await BenchWiring.OpenAsync(
                    ToBenchRequest() with
                    {
                        RunFolder = runFolder,
                    },
                    terminal.UploadClock,
                    report,
                    cancellation
                ),
                ChannelKind.External => new ExternalHost(
                    new ExternalChannel(External!, report, line => terminal.Say($"[external] {line}"))
                ),
                _ => TuningWiring.OpenModel(this),
            };

    /// <summary>The simulated channel, as its settings stand.</summary>
    public IChannel CreateModel() =>
        Channel switch
        {
            ChannelKind.Awgn => new AwgnChannel(Awgn),
            ChannelKind.Nlpn => new NlpnChannel(Nlpn),
            ChannelKind.Bps => new BpsChannel(Bps),
            ChannelKind.Fibre => new FibreChannel(Fibre),
            _ => throw new InvalidOperationException($"{Channel} is not a simulated channel."),
        };

    /// <summary>Every setting that has an effect, defaults included.</summary>
    public JsonObject ToJson(bool training)
    {
        JsonObject json = SettingsJson.ToJson(this with { Receiver = TrainedReceiver });
        foreach (string[] path in IdleSettings.Of(this, training).Select(idle => idle.Key.Split('.')))
        {
            (path.Length == 1 ? json : json[path[0]]?.AsObject())?.Remove(path[^1]);
        }

        return json;
    }

    private sealed class ExternalHost(ExternalChannel channel) : IChannelHost
    {
        public IChannel Channel => channel;

        public bool IsHardware => true;

        public TestSettings DefaultTest => new() { Runs = 10 };

        public Task<LinkPreview?> PreviewAsync(PreviewRequest request, CancellationToken cancellation) =>
            Task.FromResult(
                channel.LastFrame is (Frame sent, ReceivedFrame received) ? LinkPreview.Of(sent, received) : null
            );

        public ValueTask DisposeAsync() => channel.DisposeAsync();
    }
}

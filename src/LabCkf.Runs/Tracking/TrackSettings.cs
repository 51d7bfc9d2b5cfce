namespace LabCkf.Runs;

/// <summary>
/// Counts are in iterations, each one training iteration's worth of symbols whether it probes or not.
/// </summary>
internal sealed record TrackSettings
{
    [Setting(
        "drift",
        "Keys of the channel that change, such as \"snr_db 100:20 600:15; linewidth_hz walk:500\". "
            + "On a bench, attenuation_db."
    )]
    public string Drift { get; init; } = "";

    [Setting(
        "max_probe_share",
        "The largest share of symbols spent on anything but the constellation in service. 0 only watches.",
        Min = 0,
        Max = 1
    )]
    public double MaxProbeShare { get; init; } = 0.25;

    [Setting(
        "max_probe_size",
        "The largest RMS move of a coordinate in a probe, at unit mean power. Unset: as in training.",
        Min = 1e-4,
        Max = 1
    )]
    public double? MaxProbeSize { get; init; }

    [Setting("max_loss_bits", "Probing waits while the net loss is larger than this.", Min = 0.001, Max = 10)]
    public double MaxLossBits { get; init; } = 0.008;

    [Setting("watch_share", "The share of a quiet iteration's symbols that is measured.", Min = 0.001, Max = 1)]
    public double WatchShare { get; init; } = 0.25;

    [Setting(
        "change_bits",
        "Probing starts when the rate changes by this much, and by more than its noise.",
        Min = 0.001,
        Max = 8
    )]
    public double ChangeBits { get; init; } = 0.1;

    [Setting(
        "probe_every",
        "Probing also starts after this many quiet iterations. 0 means never.",
        Min = 0,
        Max = StopSettings.MostIterations
    )]
    public int ProbeEvery { get; init; } = 500;

    [Setting(
        "reference_every",
        "Iterations between measurements of QAM and the start. 0 means never.",
        Min = 0,
        Max = StopSettings.MostIterations
    )]
    public int ReferenceEvery { get; init; } = 100;

    [Setting("promote_sigmas", "The lead that a candidate needs, in standard errors.", Min = 1, Max = 10)]
    public double PromoteSigmas { get; init; } = 3;

    [Setting("min_gain_bits", "The lead that it also needs in bit/symbol.", Min = 0, Max = 8)]
    public double MinGainBits { get; init; } = 0.005;

    [Setting("trial_iterations", "The longest trial. A longer one can prove a smaller gain.", Min = 1, Max = 100_000)]
    public int TrialIterations { get; init; } = 24;

    [Setting(
        "interval_s",
        "The least time from one iteration to the next. The constellation in service plays meanwhile.",
        Min = 0,
        Max = 86_400
    )]
    public double IntervalSeconds { get; init; }

    [Setting("max_log_mb", "events.jsonl is thinned when it passes this many megabytes.", Min = 0.02, Max = 256)]
    public double MaxLogMegabytes { get; init; } = 8;

    [Setting("keep_promotions", "How many of the newest promoted constellations are kept.", Min = 1, Max = 1_000_000)]
    public int KeepPromotions { get; init; } = 1000;
}

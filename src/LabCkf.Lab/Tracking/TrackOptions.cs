using System.CommandLine;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>The options that only track has, and how an experiment that came with the start becomes one to track with.</summary>
internal static class TrackOptions
{
    public static Option<string> Drift { get; } =
        new("--drift")
        {
            HelpName = "SCHEDULE",
            Description =
                "Keys of the channel that change, as iteration:value, such as \"snr_db 100:20 600:15\" or \"snr_db walk:0.02\". On a bench, attenuation_db.",
        };

    public static Option<string> MaxProbeShare { get; } =
        new("--max-probe-share")
        {
            HelpName = "SHARE",
            Description =
                "The largest share of the symbols to spend on probes and trials, from 0 to 1. 1 lifts the cap. Default: 0.25.",
        };

    public static Option<string> MaxProbeSize { get; } =
        new("--max-probe-size")
        {
            HelpName = "RMS",
            Description =
                "The most that a probe may move a coordinate from the search's centre, at unit mean power. Default: as far as in training.",
        };

    public static Option<string> Interval { get; } =
        new("--interval")
        {
            HelpName = "S",
            Description = "The least time from one iteration to the next, in seconds. Default: 0.",
        };

    /// <param name="experiment">As evaluate would have it for the same arguments.</param>
    public static Experiment Apply(Experiment experiment, string? file, ParseResult parsed, Terminal terminal)
    {
        experiment = file is null ? Inherit(experiment, parsed) : RequireSuitable(experiment, file, terminal);
        TuningWiring.RequireNone(experiment, TrackingRecord.Command);
        SettingNode given = SettingsJson.ToNode(SettingsJson.ToJson(experiment.Track ?? new()), "[track]");
        foreach (
            (Option<string> option, string key) in new[]
            {
                (Drift, "drift"),
                (MaxProbeShare, "max_probe_share"),
                (MaxProbeSize, "max_probe_size"),
                (Interval, "interval_s"),
            }
        )
        {
            if (parsed.Given(option) is { } text)
            {
                given.Set(key, new SettingNode(option == Drift ? text : Options.NumberOrText(text), option.Name));
            }
        }

        return experiment with
        {
            Start = null,
            StartLabels = null,
            Track = SettingsBinder.Bind<TrackSettings>(given),
        };
    }

    // A run's limits and drift were for that run, and its sizes for its channel.
    private static Experiment Inherit(Experiment stored, ParseResult parsed)
    {
        bool isOtherChannel = (parsed.Given(Options.Bench) ?? parsed.Given(Options.Channel)) is not null;
        Method method = CkfTrainers.Method;
        var ckf = (CkfSettings)stored.Table(method.Table)!;
        ckf = isOtherChannel ? ckf with { ProbePairs = null, FrameSymbols = null } : ckf;
        return stored.With("method", method.Name).With(method.Table, ckf) with
        {
            Receiver = stored.TrainedReceiver,
            Track = stored.Track is null ? null : stored.Track with { Drift = "" },
            Stop = new StopSettings
            {
                Iterations = parsed.Given(Options.Iterations) is null ? null : stored.Stop.Iterations,
                Queries = parsed.Given(Options.MaxQueries) is null ? null : stored.Stop.Queries,
                Seconds = parsed.Given(Options.MaxSeconds) is null ? null : stored.Stop.Seconds,
            },
        };
    }

    private static Experiment RequireSuitable(Experiment experiment, string file, Terminal terminal)
    {
        SettingNode given = TomlReader.Parse(TextFile.Read(file), file);
        if (experiment.Method != CkfTrainers.Method)
        {
            throw given
                .Find("method")!
                .Error($"track always probes with ckf, not {experiment.Method.Name}. Remove 'method' and its table.");
        }

        IEnumerable<string> unused = IdleSettings
            .Of(experiment, training: true)
            .Where(idle => idle.Because != "channel")
            .Select(idle => idle.Key);
        foreach (string key in unused.Concat(["start", "start_labels", "stop.converged_bits"]))
        {
            if (given.Find(key) is { } node)
            {
                terminal.Report(new ChannelEvent("note", $"{node.Origin}: '{key}' has no effect in track."));
            }
        }

        return experiment with
        {
            Stop = experiment.Stop with { ConvergedBits = null },
        };
    }
}

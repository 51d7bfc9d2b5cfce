using System.CommandLine;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Cli;

/// <summary>Where tuning joins the command: which settings a channel offers, and how a run's values are used again.</summary>
internal static class TuningWiring
{
    /// <summary>Refuses tuning that this channel cannot do, and spells the keys as the records do. A bench's limits are checked as it opens.</summary>
    public static WiredExperiment Check(WiredExperiment experiment, SettingNode given)
    {
        if (experiment.Predistortion is { } predistortion && ProblemWith(predistortion, experiment) is { } problem)
        {
            throw given.Find("predistortion")!.Error(problem);
        }

        if (experiment.Tuning is not null && !experiment.Tunes)
        {
            throw given.Find("tuning")!.Error("[tuning] has no effect without [[tune]] or [predistortion]. Add one of them, or remove it.");
        }

        if (experiment.Tune is not { } asked)
        {
            return experiment;
        }

        var nodes = (List<SettingNode>)given.Find("tune")!.Value;
        TunedSetting[] settings = [.. asked.Select(setting => setting with { Key = setting.Key.Trim().ToLowerInvariant() })];
        for (int n = 0; n < settings.Length; n++)
        {
            string? fault = n == TunedSetting.MostSettings ? $"at most {TunedSetting.MostSettings} settings can be tuned at once. Remove some."
                : settings[..n].Any(earlier => earlier.Key == settings[n].Key) ? $"'{settings[n].Key}' is tuned twice. Keep one."
                : ProblemWith(settings[n], experiment);
            if (fault is not null)
            {
                throw nodes[n].Error(fault);
            }
        }

        return experiment with { Tune = settings };
    }

    /// <summary>For a command that holds values but cannot tune them.</summary>
    public static void RequireNone(WiredExperiment experiment, string command)
    {
        if (experiment.Tunes)
        {
            throw new BadInputException($"{command} does not tune settings or a pre-distortion. Remove [[tune]] and [predistortion], or tune them with labckf train and use that run.");
        }
    }

    /// <summary>The experiment at a run's tuned values, except those that the user has set since or that this channel lacks.</summary>
    /// <param name="file">The experiment file that <paramref name="experiment"/> came from, or null if it is the run's own.</param>
    public static WiredExperiment HeldAt(WiredExperiment experiment, RunManifest manifest, ParseResult parsed, string? file, Terminal terminal)
    {
        experiment = file is null ? experiment with { Tune = null, Predistortion = null, Tuning = null } : experiment;
        if (TunedRecord.Of(manifest) is not { } tuned)
        {
            return experiment;
        }

        SettingNode? inFile = file is null ? null : TomlReader.Parse(TextFile.Read(file), file);
        Dictionary<string, SettingKey> offered = Offered(experiment);
        bool IsSetAnew(string key) => inFile?.Find(key) is not null || experiment.Tune?.Any(setting => setting.Key == key) == true || key.Split('.')[^1] switch
        {
            "launch_power_dbm" => parsed.Given(Options.LaunchPower) is not null,
            "snr_db" => parsed.Given(Options.Snr) is not null,
            "attenuation_db" => parsed.GetResult(SweepEvaluation.Attenuations) is { Implicit: false },
            _ => false,
        };
        bool keepsPredistortion = experiment is { Bench: not null, Predistortion: null };
        TunedValues held = tuned.Only(key => offered.ContainsKey(key) && !IsSetAnew(key)) with { Predistortion = keepsPredistortion ? tuned.Predistortion : null };
        TunedValues dropped = tuned.Only(key => held.Find(key) is null) with { Predistortion = keepsPredistortion ? null : tuned.Predistortion };
        if (!dropped.IsEmpty)
        {
            terminal.Report(new ChannelEvent("note", $"The run was tuned to {dropped.Describe()}. That is not used here: it is set or tuned anew, or this channel has no such thing."));
        }

        foreach ((string key, double value) in held.Settings.Where(setting => !IsInRange(offered[setting.Key], setting.Value)))
        {
            throw new BadInputException(Invariant($"{RunFolder.ManifestName} has '{key}' tuned to {value}, which is out of its range. Restore it from a copy, or undo any edit."));
        }

        return (experiment.Bench is null ? SettingPath.With(experiment, held.Settings) : experiment) with { Held = held };
    }

    /// <summary>Whether the experiment is at every one of the run's tuned values, so that the run's decoder still fits.</summary>
    public static bool HoldsAll(WiredExperiment experiment, RunManifest manifest) =>
        !experiment.Tunes && experiment.Held.Describe() == (TunedRecord.Of(manifest)?.Describe() ?? "");

    /// <summary>Follows the channel's description, whose values are only where tuning starts.</summary>
    public static string Describe(WiredExperiment experiment) => !experiment.Tunes ? ""
        : $", then tuning {string.Join(" and ", (experiment.Tune ?? []).Select(setting => setting.Key).Concat(experiment.Predistortion is null ? [] : ["a pre-distortion"]))}";

    public static IChannelHost OpenModel(WiredExperiment experiment)
    {
        var dials = new Dials(StartOf(experiment, experiment.Tune, experiment.Held));
        return new SimulationHost(experiment.Tunes ? TunedModel.Create(dials, values => SettingPath.With(experiment, values.Settings).CreateModel()) : experiment.CreateModel(), dials);
    }

    /// <summary>The held values, and the tuned settings as <paramref name="record"/> has them.</summary>
    public static TunedValues StartOf(object record, IEnumerable<TunedSetting>? tuned, TunedValues held) => held with
    {
        Settings = held.Settings.Concat((tuned ?? []).Select(setting =>
            KeyValuePair.Create(setting.Key, SettingPath.Find(record, setting.Key) ?? ((setting.Min + setting.Max) / 2)))).ToDictionary(),
    };

    // Every real number of a model's table, so that a new channel needs nothing here.
    private static Dictionary<string, SettingKey> Offered(WiredExperiment experiment) => (experiment.Bench is not null
        ? SettingKey.All(typeof(BenchSettings)).Where(each => BenchBounds.Keys.Contains(each.Path))
        : SettingKey.All(typeof(WiredExperiment)).Where(each => !experiment.ReachesOutside && each.Key.Type == typeof(double) && each.Path.StartsWith($"{experiment.ChannelName}.", StringComparison.Ordinal)))
        .ToDictionary(each => each.Path, each => each.Key);

    private static bool IsInRange(SettingKey key, double value) => value >= key.Setting.Min && value <= key.Setting.Max;

    private static string? ProblemWith(TunedSetting setting, WiredExperiment experiment)
    {
        Dictionary<string, SettingKey> offered = Offered(experiment);
        string where = experiment.Bench is null ? $"when the channel is {experiment.ChannelName}" : "on a bench";
        if (!offered.TryGetValue(setting.Key, out SettingKey? key))
        {
            return offered.Count == 0 ? $"nothing can be tuned {where}, since its settings are not LabCkf's to change. Remove [[tune]]."
                : $"'{setting.Key}' cannot be tuned {where}. Choose from: {string.Join(", ", offered.Keys)}.";
        }

        double half = (setting.Max - setting.Min) / 2, finest = Math.Max(1e-12, half * 1e-4);
        return !(half > 0) ? Invariant($"'min' must be below 'max' for '{setting.Key}', but they are {setting.Min} and {setting.Max}. Correct them.")
            : !IsInRange(key, setting.Min) || !IsInRange(key, setting.Max) || !double.IsFinite(half)
                ? Invariant($"the bounds of '{setting.Key}', {setting.Min} and {setting.Max}, are outside what it can be. Keep them from {key.Setting.Min} {(key.Setting.Max < double.MaxValue ? Invariant($"to {key.Setting.Max}") : "up")}.")
            : !(setting.ProbeOrDefault >= finest && setting.ProbeOrDefault <= half)
                ? Invariant($"a probe of {setting.ProbeOrDefault:G6} does not suit the bounds of '{setting.Key}'. Give one from {finest:G6} to {half:G6}, half of their range.")
            : experiment.Bench is null ? ProblemAt(setting.Key, setting.Min, experiment) ?? ProblemAt(setting.Key, setting.Max, experiment)
            : null;
    }

    // A model may refuse values that are each in range, and should not do so in the middle of a run.
    private static string? ProblemAt(string key, double bound, WiredExperiment experiment)
    {
        try
        {
            SettingPath.With(experiment, key, bound).CreateModel();
            return null;
        }
        catch (BadInputException error)
        {
            return Invariant($"with '{key}' at its bound of {bound}: {error.Message}");
        }
    }

    private static string? ProblemWith(PredistortionSettings settings, WiredExperiment experiment) => settings switch
    {
        _ when experiment.Bench is null => "[predistortion] acts on the waveform that an AWG plays, so it needs a bench. Add --bench FILE or --bench virtual, or remove it.",
        { FirTaps: var taps } when taps % 2 == 0 => $"'fir_taps' must be odd, since the filter is centred. Give {taps - 1} or {taps + 1}.",
        { CurveTerms: 0, FirTaps: 1 } => "with no curve terms and one tap [predistortion] has nothing to tune. Raise one of them, or remove it.",
        _ when settings.CurveProbe > settings.CurveLimit || settings.FirProbe > settings.FirLimit => "a probe in [predistortion] is larger than its limit. Lower the probe or raise the limit.",
        _ => null,
    };

    private sealed record SimulationHost(IChannel Channel, Dials Dials) : IChannelHost
    {
        public Task<LinkPreview?> PreviewAsync(PreviewRequest request, CancellationToken cancellation) => LinkPreview.SimulateAsync(Channel, request, cancellation);

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }
}

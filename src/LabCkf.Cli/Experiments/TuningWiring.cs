using System.CommandLine;
using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Cli;

/// <summary>Where tuning joins the command: checking what is asked for, opening a tuned model, and using a run's values again.</summary>
internal static class TuningWiring
{
    /// <summary>Refuses tuning that this channel cannot do, and spells the keys as the records do. A bench's limits are checked as it opens.</summary>
    public static WiredExperiment Check(WiredExperiment experiment, SettingNode given)
    {
        if (
            experiment.Predistortion is { } predistortion
            && TunableSettings.ProblemWith(predistortion, experiment) is { } problem
        )
        {
            throw given.Find("predistortion")!.Error(problem);
        }

        if (experiment.Tuning is not null && !experiment.Tunes)
        {
            throw given
                .Find("tuning")!
                .Error("[tuning] has no effect without [[tune]] or [predistortion]. Add one of them, or remove it.");
        }

        if (experiment.Tune is not { } asked)
        {
            return experiment;
        }

        var nodes = (List<SettingNode>)given.Find("tune")!.Value;
        TunedSetting[] settings =
        [
            .. asked.Select(setting => setting with { Key = setting.Key.Trim().ToLowerInvariant() }),
        ];
        for (int n = 0; n < settings.Length; n++)
        {
            string? fault =
                n == TunedSetting.MostSettings
                    ? $"at most {TunedSetting.MostSettings} settings can be tuned at once. Remove some."
                : settings[..n].Any(earlier => earlier.Key == settings[n].Key)
                    ? $"'{settings[n].Key}' is tuned twice. Keep one."
                : TunableSettings.ProblemWith(settings[n], experiment);
            if (fault is not null)
            {
                throw nodes[n].Error(fault);
            }
        }

        return experiment with
        {
            Tune = settings,
        };
    }

    /// <summary>For a command that holds values but cannot tune them.</summary>
    public static void RequireNone(WiredExperiment experiment, string command)
    {
        if (experiment.Tunes)
        {
            throw new BadInputException(
                $"{command} does not tune settings or a pre-distortion. Remove [[tune]] and [predistortion], or tune them with labckf train and use that run."
            );
        }
    }

    /// <summary>The experiment at a run's tuned values, except those that the user has set since or that this channel lacks.</summary>
    /// <param name="file">The experiment file that <paramref name="experiment"/> came from, or null if it is the run's own.</param>
    public static WiredExperiment HeldAt(
        WiredExperiment experiment,
        RunManifest manifest,
        ParseResult parsed,
        string? file,
        Terminal terminal
    )
    {
        experiment = file is null ? experiment with { Tune = null, Predistortion = null, Tuning = null } : experiment;
        if (TunedRecord.Of(manifest) is not { } tuned)
        {
            return experiment;
        }

        SettingNode? inFile = file is null ? null : TomlReader.Parse(TextFile.Read(file), file);
        Dictionary<string, SettingKey> offered = TunableSettings.Offered(experiment);
        bool IsSetAnew(string key) =>
            inFile?.Find(key) is not null
            || experiment.Tune?.Any(setting => setting.Key == key) == true
            || key.Split('.')[^1] switch
            {
                "launch_power_dbm" => parsed.Given(Options.LaunchPower) is not null,
                "snr_db" => parsed.Given(Options.Snr) is not null,
                "attenuation_db" => parsed.GetResult(SweepEvaluation.Attenuations) is { Implicit: false },
                _ => false,
            };
        bool keepsPredistortion = experiment is { Bench: not null, Predistortion: null };
        TunedValues held = tuned.Only(key => offered.ContainsKey(key) && !IsSetAnew(key)) with
        {
            Predistortion = keepsPredistortion ? tuned.Predistortion : null,
        };
        TunedValues dropped = tuned.Only(key => held.Find(key) is null) with
        {
            Predistortion = keepsPredistortion ? null : tuned.Predistortion,
        };
        if (!dropped.IsEmpty)
        {
            terminal.Report(
                new ChannelEvent(
                    "note",
                    $"The run was tuned to {dropped.Describe()}. That is not used here: it is set or tuned anew, or this channel has no such thing."
                )
            );
        }

        foreach (
            (string key, double value) in held.Settings.Where(setting =>
                !TunableSettings.IsInRange(offered[setting.Key], setting.Value)
            )
        )
        {
            throw new BadInputException(
                Invariant(
                    $"{RunFolder.ManifestName} has '{key}' tuned to {value}, which is out of its range. Restore it from a copy, or undo any edit."
                )
            );
        }

        if (experiment.Bench is not null && !held.IsEmpty)
        {
            terminal.Report(
                new ChannelEvent(
                    "note",
                    $"The run's tuned values take the place of the bench file's: {held.Describe()}."
                )
            );
        }

        return (experiment.Bench is null ? SettingPath.With(experiment, held.Settings) : experiment) with
        {
            Held = held,
        };
    }

    /// <summary>A start is only points, which may be poor without the values that they were trained at.</summary>
    public static IEnumerable<string> NotesOnStart(string source) =>
        File.Exists(Path.Combine(source, RunFolder.ManifestName))
        && TunedRecord.Of(RunManifest.Read(source)) is { } tuned
            ?
            [
                $"Only the start's points are taken. It was tuned to {tuned.Describe()}: give such settings again, or tune them anew.",
            ]
            : [];

    /// <summary>Whether the experiment is at every one of the run's tuned values, so that the run's decoder still fits.</summary>
    public static bool HoldsAll(WiredExperiment experiment, RunManifest manifest) =>
        !experiment.Tunes && experiment.Held.Describe() == (TunedRecord.Of(manifest)?.Describe() ?? "");

    /// <summary>Follows the channel's description, whose values are only where tuning starts.</summary>
    public static string Describe(WiredExperiment experiment) =>
        !experiment.Tunes
            ? ""
            : $", then tuning {string.Join(" and ", (experiment.Tune ?? []).Select(setting => setting.Key).Concat(experiment.Predistortion is null ? [] : ["a pre-distortion"]))}";

    public static IChannelHost OpenModel(WiredExperiment experiment)
    {
        var dials = new Dials(StartOf(experiment, experiment.Tune, experiment.Held));
        return new SimulationHost(
            experiment.Tunes
                ? TunedModel.Create(dials, values => SettingPath.With(experiment, values.Settings).CreateModel())
                : experiment.CreateModel(),
            dials
        );
    }

    /// <summary>The held values, and the tuned settings as <paramref name="record"/> has them.</summary>
    public static TunedValues StartOf(object record, IEnumerable<TunedSetting>? tuned, TunedValues held) =>
        held with
        {
            Settings = held
                .Settings.Concat(
                    (tuned ?? []).Select(setting =>
                        KeyValuePair.Create(
                            setting.Key,
                            SettingPath.Find(record, setting.Key) ?? ((setting.Min + setting.Max) / 2)
                        )
                    )
                )
                .ToDictionary(),
        };

    private sealed record SimulationHost(IChannel Channel, Dials Dials) : IChannelHost
    {
        public Task<LinkPreview?> PreviewAsync(PreviewRequest request, CancellationToken cancellation) =>
            LinkPreview.SimulateAsync(Channel, request, cancellation);

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }
}

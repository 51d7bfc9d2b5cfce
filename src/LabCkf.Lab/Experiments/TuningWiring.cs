using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Checks the tuning that is asked for, and uses a run's tuned values again.</summary>
internal static class TuningWiring
{
    /// <summary>Refuses tuning that this channel cannot do, and spells the keys as the records do.</summary>
    /// <remarks>A bench's limits are checked as it opens.</remarks>
    public static Experiment Check(Experiment experiment, SettingNode given)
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
    public static void RequireNone(Experiment experiment, string command)
    {
        if (experiment.Tunes)
        {
            throw new BadInputException(
                $"{command} does not tune settings or a pre-distortion. Remove [[tune]] and [predistortion], "
                    + "or tune them with labckf train and use that run."
            );
        }
    }

    /// <summary>The experiment at a run's tuned values, except those set anew and those its channel lacks.</summary>
    /// <param name="experiment">From the request's experiment file, or else the run's own.</param>
    /// <param name="purpose">Tracking tunes on from the run's values, where a test would tune anew.</param>
    public static Experiment HeldAt(
        Experiment experiment,
        RunManifest manifest,
        Request request,
        Purpose purpose,
        LabContext context
    )
    {
        string? file = request.Text(RequestKey.ExperimentFile);
        experiment = file is null ? experiment with { Tune = null, Predistortion = null, Tuning = null } : experiment;
        if (manifest.Tuned is not { } tuned)
        {
            return experiment;
        }

        if (experiment.IsForetold)
        {
            // A twin stays at the settings of its captures, and says which those are.
            tuned = tuned.Only(RecoverySettings.Owns) with { Predistortion = null };
        }

        SettingNode inFile = ExperimentLoader.Read(file);
        Parameters offered = TunableSettings.Offered(experiment, tuned.Settings.Keys);
        bool IsSetAnew(string key) =>
            inFile.Find(key) is not null
            || BenchValues.SetsAnew(experiment, manifest, key)
            || (purpose != Purpose.Track && experiment.Tune?.Any(setting => setting.Key == key) == true)
            || request.All.Any(given => ChannelKeys.Resolve(given.Key, experiment) == key)
            || (key.EndsWith(".attenuation_db", StringComparison.Ordinal) && request.Has(RequestKey.Attenuations));
        bool keepsPredistortion = experiment is { Bench: not null, Predistortion: null };
        OperatingPoint held = tuned.Only(key => offered.Find(key) is not null && !IsSetAnew(key)) with
        {
            Predistortion = keepsPredistortion ? tuned.Predistortion : null,
        };
        OperatingPoint dropped = tuned.Only(key =>
            held.Find(key) is null && experiment.Held.Find(key) != tuned.Find(key)
        ) with
        {
            Predistortion = keepsPredistortion ? null : tuned.Predistortion,
        };
        if (!dropped.IsEmpty)
        {
            context.Note(
                $"The run was tuned to {dropped.Describe()}. "
                    + "That is not used here: it is set or tuned anew, or this channel has no such thing."
            );
        }

        offered.Require(held.Settings, $"The tuning stored in {RunFolder.ManifestName}");
        if (experiment.Bench is not null && !held.IsEmpty)
        {
            context.Note($"The run's tuned values take the place of the bench file's: {held.Describe()}.");
        }

        OperatingPoint own = held.Only(key => experiment.Bench is null || RecoverySettings.Owns(key));
        return SettingPath.With(experiment, own.Settings) with { Held = experiment.Held.With(held) };
    }

    /// <summary>A start is only points, which may be poor without the values that they were trained at.</summary>
    public static IEnumerable<string> NotesOnStart(string source) =>
        File.Exists(Path.Combine(source, RunFolder.ManifestName)) && RunManifest.Read(source).Tuned is { } tuned
            ?
            [
                $"Only the start's points are taken. It was tuned to {tuned.Describe()}: "
                    + "give such settings again, or tune them anew.",
            ]
            : [];

    /// <summary>Whether it is at all of the run's tuned values, so that the run's decoder still fits.</summary>
    public static bool HoldsAll(Experiment experiment, RunManifest manifest) =>
        !experiment.Tunes && experiment.Held.Describe() == (manifest.Tuned?.Describe() ?? "");

    /// <summary>Follows the channel's description, whose values are only where tuning starts.</summary>
    public static string Describe(Experiment experiment)
    {
        List<string> tuned = [.. (experiment.Tune ?? []).Select(setting => setting.Key)];
        if (experiment.Predistortion is not null)
        {
            tuned.Add("a pre-distortion");
        }

        return tuned.Count == 0 ? "" : $", then tuning {string.Join(" and ", tuned)}";
    }

    /// <summary>The held values, and each tuned setting at its own value or the nearer bound.</summary>
    public static OperatingPoint StartOf(
        Func<string, double?> ownValue,
        IEnumerable<TunedSetting>? tuned,
        OperatingPoint held
    ) => (tuned ?? []).Aggregate(held, (start, setting) =>
        {
            double own = ownValue(setting.Key) ?? ((setting.Min + setting.Max) / 2);
            return start.With(setting.Key, Math.Clamp(own, setting.Min, setting.Max));
        });
}

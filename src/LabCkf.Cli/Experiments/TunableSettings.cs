using LabCkf.Bench;
using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Cli;

/// <summary>What each channel offers for tuning, and what is wrong with a request for it.</summary>
internal static class TunableSettings
{
    /// <summary>By dotted key. A model offers every real number of its table, so a new channel needs nothing here.</summary>
    public static Dictionary<string, SettingKey> Offered(WiredExperiment experiment) =>
        (
            experiment.Bench is not null
                ? SettingKey.All(typeof(BenchSettings)).Where(each => BenchBounds.Keys.Contains(each.Path))
                : SettingKey
                    .All(typeof(WiredExperiment))
                    .Where(each =>
                        !experiment.ReachesOutside
                        && each.Key.Type == typeof(double)
                        && each.Path.StartsWith($"{experiment.ChannelName}.", StringComparison.Ordinal)
                    )
        ).ToDictionary(each => each.Path, each => each.Key);

    public static bool IsInRange(SettingKey key, double value) => value >= key.Setting.Min && value <= key.Setting.Max;

    public static string? ProblemWith(TunedSetting setting, WiredExperiment experiment)
    {
        Dictionary<string, SettingKey> offered = Offered(experiment);
        string where = experiment.Bench is null ? $"when the channel is {experiment.ChannelName}" : "on a bench";
        if (!offered.TryGetValue(setting.Key, out SettingKey? key))
        {
            return offered.Count == 0
                ? $"nothing can be tuned {where}, since its settings are not LabCkf's to change. Remove [[tune]]."
                : $"'{setting.Key}' cannot be tuned {where}. Choose from: {string.Join(", ", offered.Keys)}.";
        }

        double half = (setting.Max - setting.Min) / 2,
            finest = Math.Max(1e-12, half * 1e-4);
        return !(half > 0)
                ? Invariant(
                    $"'min' must be below 'max' for '{setting.Key}', but they are {setting.Min} and {setting.Max}. Correct them."
                )
            : !IsInRange(key, setting.Min) || !IsInRange(key, setting.Max) || !double.IsFinite(half)
                ? Invariant(
                    $"the bounds of '{setting.Key}', {setting.Min} and {setting.Max}, are outside what it can be. Keep them from {key.Setting.Min} {(key.Setting.Max < double.MaxValue ? Invariant($"to {key.Setting.Max}") : "up")}."
                )
            : !(setting.ProbeOrDefault >= finest && setting.ProbeOrDefault <= half)
                ? Invariant(
                    $"a probe of {setting.ProbeOrDefault:G6} does not suit the bounds of '{setting.Key}'. Give one from {finest:G6} to {half:G6}, half of their range."
                )
            : experiment.Bench is null
                ? ProblemAt(setting.Key, setting.Min, experiment) ?? ProblemAt(setting.Key, setting.Max, experiment)
            : null;
    }

    public static string? ProblemWith(PredistortionSettings settings, WiredExperiment experiment) =>
        settings switch
        {
            _ when experiment.Bench is null =>
                "[predistortion] acts on the waveform that an AWG plays, so it needs a bench. Add --bench FILE or --bench virtual, or remove it.",
            { FirTaps: var taps } when taps % 2 == 0 =>
                $"'fir_taps' must be odd, since the filter is centred. Give {taps - 1} or {taps + 1}.",
            { CurveTerms: 0, FirTaps: 1 } =>
                "with no curve terms and one tap [predistortion] has nothing to tune. Raise one of them, or remove it.",
            _ when settings.CurveProbe > settings.CurveLimit || settings.FirProbe > settings.FirLimit =>
                "a probe in [predistortion] is larger than its limit. Lower the probe or raise the limit.",
            _ => null,
        };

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
}

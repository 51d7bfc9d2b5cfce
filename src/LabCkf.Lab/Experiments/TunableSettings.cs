using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>What each channel offers for tuning, and what is wrong with a request for it.</summary>
internal static class TunableSettings
{
    /// <summary>
    /// Every parameter that is a real number, and the pilot spacing, which is large enough to pass for one.
    /// </summary>
    /// <param name="asked">The keys in question. The bench file is only read if one of them may be its own.</param>
    public static Parameters Offered(Experiment experiment, params IEnumerable<string> asked)
    {
        Parameters usual = experiment.OfferedParameters();
        Parameters all = asked.All(key => usual.Find(key) is not null)
            ? usual
            : usual.With(BenchValues.AuxiliaryParameters(experiment));
        return new(all.All.Where(each => !each.IsWhole || each.Key == RecoverySettings.PilotSpacingKey));
    }

    public static string? ProblemWith(TunedSetting setting, Experiment experiment)
    {
        Parameters offered = Offered(experiment, setting.Key);
        string where = experiment.Bench is null ? $"when the channel is {experiment.ChannelName}" : "on a bench";
        if (offered.Find(setting.Key) is null)
        {
            string keys = string.Join(", ", offered.All.Select(each => each.Key));
            return offered.All.Count == 0
                ? $"nothing can be tuned {where}, since its settings are not LabCkf's to change. Remove [[tune]]."
                : $"'{setting.Key}' cannot be tuned {where}. Choose from: {keys}.";
        }

        double half = (setting.Max - setting.Min) / 2;
        if (!(half > 0 && double.IsFinite(half)))
        {
            return Invariant($"'min' must be below 'max' for '{setting.Key}', but they are {setting.Min} and ")
                + Invariant($"{setting.Max}. Correct them.");
        }

        double finest = Math.Max(1e-12, half * 1e-4);
        return ProblemAt(setting.Key, setting.Min, experiment)
            ?? ProblemAt(setting.Key, setting.Max, experiment)
            ?? (
                setting.ProbeOrDefault >= finest && setting.ProbeOrDefault <= half
                    ? null
                    : Invariant($"a probe of {setting.ProbeOrDefault:G6} does not suit the bounds of ")
                        + Invariant($"'{setting.Key}'. Give one from {finest:G6} to {half:G6}, half of their range.")
            );
    }

    public static string? ProblemWith(PredistortionSettings settings, Experiment experiment) =>
        settings switch
        {
            _ when experiment.Bench is null =>
                "[predistortion] acts on the waveform that an AWG plays, so it needs a bench. "
                    + "Add --bench FILE or --bench virtual, or remove it.",
            { FirTaps: var taps } when taps % 2 == 0 =>
                $"'fir_taps' must be odd, since the filter is centred. Give {taps - 1} or {taps + 1}.",
            { CurveTerms: 0, FirTaps: 1 } =>
                "with no curve terms and one tap [predistortion] has nothing to tune. Raise one of them, or remove it.",
            _ when settings.CurveProbe > settings.CurveLimit || settings.FirProbe > settings.FirLimit =>
                "a probe in [predistortion] is larger than its limit. Lower the probe or raise the limit.",
            _ => null,
        };

    // A model may refuse values that are each in range, and should not do so in the middle of a run.
    private static string? ProblemAt(string key, double bound, Experiment experiment)
    {
        try
        {
            Offered(experiment, key).Find(key)!.Require(bound, "Tuning");
            _ = experiment.Bench is null ? SettingPath.With(experiment, key, bound).CreateModel() : null;
            return null;
        }
        catch (BadInputException error)
        {
            return Invariant($"with '{key}' at its bound of {bound}: {error.Message}");
        }
    }
}

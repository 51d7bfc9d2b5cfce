using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Finds which key of the chosen channel a given key stands for, such as "awgn.snr_db" for "snr_db".</summary>
internal static class ChannelKeys
{
    /// <summary>Null if the key has no effect on this channel with this carrier recovery.</summary>
    public static string? Resolve(string key, Experiment experiment) =>
        Candidates(key, experiment.Catalog).FirstOrDefault(candidate => WhyIdle(candidate, experiment) is null);

    /// <exception cref="BadInputException">It has no effect here.</exception>
    public static string Require(GivenSetting given, Experiment experiment)
    {
        if (Resolve(given.Key, experiment) is { } key)
        {
            return key;
        }

        string because = WhyIdle(given.Key, experiment) ?? "channel";
        string remedy = because == "channel" ? $"It applies to {Homes(given.Key, experiment.Catalog)}" : "Leave it out";
        throw new BadInputException(
            $"{given.Origin} has no effect {IdleSettings.Circumstance(experiment, because)}. {remedy}."
        );
    }

    private static IEnumerable<string> Candidates(string key, Catalog catalog) =>
        SweepFile.AnyChannelKeys.Contains(key)
            ? catalog
                .Channels.Where(kind => SettingKey.Of(kind.SettingsType).Any(own => own.Name == key))
                .Select(kind => $"{kind.Name}.{key}")
            : [key];

    private static string? WhyIdle(string key, Experiment experiment) =>
        IdleSettings
            .Of(experiment, training: true)
            .Where(idle => idle.Because is "channel" or "recovery")
            .FirstOrDefault(idle => key == idle.Key || key.StartsWith(idle.Key + ".", StringComparison.Ordinal))
            .Because;

    /// <summary>Where the key has an effect, such as "bps and a bench".</summary>
    private static string Homes(string key, Catalog catalog)
    {
        var defaults = new Experiment(catalog);
        bool AppliesTo(Experiment experiment) => Resolve(key, experiment) is not null;

        // Channels with a carrier come last, beside the bench, which shares their keys. So does its twin.
        List<string> homes =
        [
            .. catalog
                .Channels.Where(kind => !kind.IsTwin || key.StartsWith(kind.Name, StringComparison.Ordinal))
                .OrderBy(kind => kind.HasCarrier)
                .Select(kind => kind.Name)
                .Where(name => AppliesTo(defaults.With(RequestKey.Channel, name))),
        ];
        if (AppliesTo(defaults with { Bench = BenchName.DefaultFile }))
        {
            homes.Add("a bench");
        }
        else if (AppliesTo(defaults with { Bench = Experiment.VirtualBench }))
        {
            homes.Add("the virtual bench");
        }

        return homes.Count > 1 ? $"{string.Join(", ", homes[..^1])} and {homes[^1]}" : string.Concat(homes);
    }
}

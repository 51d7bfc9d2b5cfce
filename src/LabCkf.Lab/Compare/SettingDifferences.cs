using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>A setting that is not the same in all runs.</summary>
/// <param name="Values">By the runs' places. A run is left out if it has no such key.</param>
internal sealed record SettingDifference(string Key, IReadOnlyDictionary<int, JsonNode?> Values)
{
    /// <summary>A dash where the run has no such key.</summary>
    public string TextOf(ComparedRun run) =>
        !Values.TryGetValue(run.Place, out JsonNode? value) ? "-"
        : value is null ? "unset"
        : value is JsonValue ? value.ToString()
        : RunFormat.ToLine(value).TrimEnd();
}

/// <summary>Finds the settings that differ, among those of the experiments and those of the benches.</summary>
internal static class SettingDifferences
{
    /// <summary>Stands before a key of the bench file, since "bench" is the file's path.</summary>
    public const string BenchFilePrefix = "bench_file.";

    public const string RecordedChannel = "recorded data";
    public const string RealBench = "bench";

    public static SettingDifference[] Among(IReadOnlyList<ComparedRun> runs, LabContext context) =>
        [.. OfExperiments(runs, context), .. OfBenches(runs)];

    public static string ChannelOf(RunManifest run) =>
        run.Results?.Recorded is not null ? RecordedChannel
        : run.Settings["bench"]?.ToString() is not { } bench ? $"{run.Settings["channel"]}"
        : bench == Experiment.VirtualBench ? "virtual bench"
        : RealBench;

    private static IEnumerable<SettingDifference> OfExperiments(IReadOnlyList<ComparedRun> runs, LabContext context)
    {
        OrderedDictionary<string, JsonNode?>[] all = [.. runs.Select(run => SettingsOf(run.Manifest))];
        Experiment usualOne = context.Defaults with { Track = new(), Tuning = new() };
        Dictionary<string, JsonNode?> defaults = Leaves(SettingsJson.ToJson(usualOne)).ToDictionary();
        defaults[RequestKey.Polarisations] = 1;
        defaults[RequestKey.Receiver] = SettingKey.NameOf(ReceiverKind.Gaussian);
        foreach (string key in all.SelectMany(settings => settings.Keys).Distinct())
        {
            Dictionary<int, JsonNode?> values = all.Index()
                .Where(run => run.Item.ContainsKey(key))
                .ToDictionary(run => run.Index, run => run.Item[key]);

            // A run lacks a key that had no effect in it, or that its release did not know. That is no difference
            // from the default.
            JsonNode? usual = values.Count == runs.Count ? values[0] : defaults.GetValueOrDefault(key);
            if (values.Values.Any(value => !AreSame(value, usual)))
            {
                yield return new SettingDifference(key, values);
            }
        }
    }

    private static bool AreSame(JsonNode? first, JsonNode? second) =>
        first?.ToJsonString() == second?.ToJsonString() || JsonNode.DeepEquals(first, second);

    private static OrderedDictionary<string, JsonNode?> SettingsOf(RunManifest run)
    {
        OrderedDictionary<string, JsonNode?> settings = new() { [RequestKey.Channel] = null };
        var alongside = new JsonObject
        {
            ["tuned"] = run.Tuned?.ToJson(),
            ["drifted"] = Table(run.Tracking?.Link, value => value),
            ["functions"] = Table(run.Functions, name => name),
        };
        foreach ((string key, JsonNode? value) in Leaves(run.Settings).Concat(Leaves(alongside)))
        {
            // One row serves for the SNR of any channel, as one key does in a sweep.
            bool isShared =
                key.Split('.') is [not ("tuned" or "drifted"), var name] && SweepFile.AnyChannelKeys.Contains(name);
            settings[isShared ? key.Split('.')[1] : key] = value;
        }

        settings[RequestKey.Channel] = ChannelOf(run);
        if (ProjectPath.BenchFile.In(run.Settings) is null)
        {
            settings.Remove(RequestKey.Bench);
        }

        // Unset, it is as many as the channel sends, which a test shows.
        if (run.Results is { } results)
        {
            settings[RequestKey.Polarisations] = results.PerPolarisation is null ? 1 : 2;
        }
        else if (settings.GetValueOrDefault(RequestKey.Polarisations) is null)
        {
            settings.Remove(RequestKey.Polarisations);
        }

        return settings;
    }

    private static JsonObject Table<T>(Dictionary<string, T>? members, Func<T, JsonNode?> toJson) =>
        new((members ?? []).Select(member => KeyValuePair.Create(member.Key, toJson(member.Value))));

    private static IEnumerable<(string Key, JsonNode? Value)> Leaves(JsonObject table, string prefix = "") =>
        table.SelectMany(member =>
            member.Value is JsonObject inner
                ? Leaves(inner, $"{prefix}{member.Key}.")
                : [(prefix + member.Key, member.Value)]
        );

    // A run's last set-up is the one that it was tested on.
    private static IEnumerable<SettingDifference> OfBenches(IReadOnlyList<ComparedRun> runs)
    {
        var benches = (
            from run in runs
            let setup = run.Manifest.Equipment.LastOrDefault()?.Setup
            where setup is not null
            select (run.Place, Setup: setup, IsVirtual: ChannelOf(run.Manifest) != RealBench)
        ).ToArray();
        IEnumerable<string> keys =
            from first in benches
            from second in benches
            where first.Place < second.Place
            from key in EquipmentChanges.KeysBetween(first.Setup, second.Setup, first.IsVirtual || second.IsVirtual)
            select key;
        return from key in keys.Distinct()
            let path = key.Split('.')
            select new SettingDifference(
                path is ["bench", .. var rest] ? BenchFilePrefix + string.Join('.', rest) : key,
                benches.ToDictionary(bench => bench.Place, bench => ValueAt(bench.Setup, path))
            );
    }

    private static JsonNode? ValueAt(JsonNode setup, string[] path) =>
        path.Aggregate((JsonNode?)setup, (table, name) => (table as JsonObject)?[name]) switch
        {
            // A whole instrument that another bench lacks.
            JsonObject when path is ["bench", ..] => "present",
            var value => value,
        };
}

using System.CommandLine;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>Turns the settings at one point of a grid into a cell, checking them as train or evaluate would.</summary>
/// <param name="file">The sweep file, where paths start from.</param>
internal sealed class CellMaker(string? file)
{
    private const int HashDigits = 12;

    private static readonly Terminal Silent = new(TextWriter.Null, TextWriter.Null);
    private static readonly JsonObject Defaults = SettingsJson.ToJson(ExperimentWiring.Defaults);
    private static readonly HashSet<string> AllKeys =
    [
        .. SettingKey.All(SettingKey.Of(ExperimentWiring.Defaults)).Select(each => each.Path),
    ];

    private readonly ParseResult _noOptions = CommandLine.Create(Silent).Parse("train");
    private readonly Dictionary<string, string> _pointsByPath = [];
    private readonly HashSet<string> _checkedBenches = [];

    /// <param name="source">The cell whose constellation is to be tested under these settings, if any.</param>
    /// <returns>The cell, and the keys that have an effect on it.</returns>
    public (SweepCell Cell, HashSet<string> UsedKeys) Make(SettingNode settings, SweepCell? source)
    {
        SettingNode given = settings.Copy();
        SettingNode? named = given.Take(SweepFile.ConstellationKey);
        string? constellation = source is null ? Locate(named) : source.Constellation;
        bool training = source is null && constellation is null;
        if (source is not null)
        {
            given.Set("order", SettingsJson.ToNode(source.Settings["order"]!, given.Origin));
        }

        string[] taken = KeepWhatHasEffect(given, training);
        Experiment experiment = ExperimentLoader.Load(_noOptions, given, file, Silent, training);
        if (experiment is { ReachesOutside: true, Bench: { } bench } && _checkedBenches.Add(bench))
        {
            BenchFile.Load(bench);
        }

        // Paths count as written, so that a sweep keeps its cells when it is moved, and files by their points, so that an edit makes new ones.
        JsonObject identity = Stored(SettingsBinder.Bind(given, ExperimentWiring.Defaults), training, given, source);
        string points =
            source is { Constellation: null } ? source.Name
            : Path.IsPathRooted(constellation) ? PointsOf(constellation)
            : constellation
                ?? (
                    experiment.StartPoints is { } start && Path.IsPathRooted(experiment.Start)
                        ? ConstellationCsv.Format(start)
                        : ""
                );
        string hash = Convert.ToHexStringLower(
            SHA256.HashData(Encoding.UTF8.GetBytes(Sorted(identity).ToJsonString() + points))
        )[..HashDigits];
        string kind =
            training ? experiment.Method.Name
            : constellation is "qam" or "ipm" ? constellation
            : "test";
        string what =
            training ? kind
            : constellation is null ? source!.Name
            : Path.GetFileName(constellation);
        JsonObject resolved = new JsonObject { ["order"] = experiment.Order }.With(
            Stored(experiment, training, given, source)
        );
        var cell = new SweepCell(
            $"{kind}-{experiment.ChannelName}-{hash}",
            $"{what} on {experiment.DescribeChannel()}, seed {experiment.Seed}",
            resolved
        )
        {
            Constellation = constellation,
            Source = constellation is null ? source?.Name : null,
            RunsAlone = experiment.ReachesOutside || experiment.Bench is not null,
            OnRealBench = experiment is { ReachesOutside: true, Bench: not null },
        };
        string[] kept = [.. given.Leaves().Select(leaf => leaf.Key)];
        return (
            cell,
            [
                .. kept,
                .. kept.Select(key => key.Replace("fibre.", "fiber.", StringComparison.Ordinal)),
                .. taken,
                SweepFile.ConstellationKey,
            ]
        );
    }

    /// <summary>What the tests of a training inherit: its settings, less its tuning and the values that the tuning started from.</summary>
    public static SettingNode LeftToTests(SettingNode settings, SweepCell source)
    {
        SettingNode inherited = settings.Copy();
        FiberSpelling.Accept(inherited);
        string[] tuned = [.. TunedKeys(source)];
        Array.ForEach(
            [.. inherited.Leaves().Where(given => tuned.Any(key => SweepLayer.Overlap(key, given.Key)))],
            given => inherited.Take(given.Key)
        );
        Array.ForEach<string>(source.Trains() ? ["tune", "predistortion", "tuning"] : [], key => inherited.Take(key));
        return inherited;
    }

    private static IEnumerable<string> TunedKeys(SweepCell? source) =>
        source?.Trains() == true && source.Settings["tune"] is JsonArray tuned
            ? tuned.Select(setting => (string)setting!["key"]!)
            : [];

    /// <returns>Those of the keys given for any channel that this one took.</returns>
    private static string[] KeepWhatHasEffect(SettingNode given, bool training)
    {
        (string Name, SettingNode? Value)[] general =
        [
            .. SweepFile.AnyChannelKeys.Select(name => (name, given.Take(name))),
        ];
        if (given.Find("channel") is { } channel && given.Find("bench") is not null)
        {
            throw channel.Error("'channel' and 'bench' both name the channel. Keep one.");
        }

        FiberSpelling.Accept(given);
        string[] idle =
        [
            .. IdleSettings
                .Of(SettingsBinder.Bind(given, ExperimentWiring.Defaults), training)
                .Select(each => each.Key),
        ];
        Array.ForEach(idle, key => given.Take(key));
        var taken = new List<string>();
        foreach ((string name, SettingNode? value) in general.Where(each => each.Value is not null))
        {
            if (
                BuiltIn
                    .Catalog.Channels.Select(kind => kind.Name)
                    .Except(idle)
                    .Select(table => $"{table}.{name}")
                    .Except(idle)
                    .FirstOrDefault(AllKeys.Contains) is
                { } key
            )
            {
                given.Set(key, value!);
                taken.Add(name);
            }
        }

        return [.. taken];
    }

    // A test keeps its run's tuned value unless its file gives one, so there even a default has to be written.
    private static JsonObject Stored(Experiment experiment, bool training, SettingNode given, SweepCell? source)
    {
        JsonObject json = Changed(experiment, training);
        foreach (string key in TunedKeys(source).Where(key => given.Find(key) is not null))
        {
            (json[key.Split('.')[0]] ??= new JsonObject())[key.Split('.')[1]] = given.Find(key)!.ToJson();
        }

        return json;
    }

    // Defaults are left out, so that a key added by a later release does not make every cell a new one.
    private static JsonObject Changed(Experiment experiment, bool training)
    {
        bool usualReceiver = experiment.TrainedReceiver == (experiment with { Receiver = null }).TrainedReceiver;
        JsonObject json = experiment.ToJson(training);
        if (usualReceiver)
        {
            json.Remove("receiver");
        }

        return Changed(json, Defaults);
    }

    private static JsonObject Changed(JsonObject json, JsonObject? defaults) =>
        new(
            json.Where(member => member.Value is not null && !JsonNode.DeepEquals(member.Value, defaults?[member.Key]))
                .Select(member =>
                    KeyValuePair.Create(
                        member.Key,
                        (JsonNode?)(
                            member.Value is JsonObject table
                                ? Changed(table, defaults?[member.Key] as JsonObject)
                                : member.Value!.DeepClone()
                        )
                    )
                )
                .Where(member => member.Value is not JsonObject { Count: 0 } || defaults?[member.Key] is null)
        );

    private static JsonNode Sorted(JsonNode json) =>
        json is JsonObject table
            ? new JsonObject(
                table
                    .OrderBy(member => member.Key, StringComparer.Ordinal)
                    .Select(member => KeyValuePair.Create(member.Key, (JsonNode?)Sorted(member.Value!)))
            )
            : json.DeepClone();

    private string? Locate(SettingNode? named)
    {
        string text =
            named is null ? SweepResult.Trained
            : named.Value is string { Length: > 0 } name && !name.Contains('\0', StringComparison.Ordinal) ? name
            : throw named.Error("'constellation' must be \"qam\", \"ipm\", \"trained\" or a path in quotes.");
        string plain = text.ToLowerInvariant();
        if (plain is "qam" or "ipm" or SweepResult.Trained)
        {
            return plain == SweepResult.Trained ? null : plain;
        }

        var found = ArrayPath.Parse(Path.Combine(Path.GetDirectoryName(Path.GetFullPath(file ?? "none"))!, text));
        string path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(found.Path));
        return Path.Exists(path)
            ? (found with { Path = path }).ToString()
            : throw named!.Error(
                $"there is no file or run '{path}'. Give qam, ipm, or a path from the sweep file's folder."
            );
    }

    private string PointsOf(string path)
    {
        if (!_pointsByPath.TryGetValue(path, out string? points))
        {
            ParseResult anyChannel = CommandLine.Create(Silent).Parse("evaluate qam --channel awgn");
            _pointsByPath[path] = points =
                Path.GetFileName(path)
                + ConstellationCsv.Format(EvaluationTarget.Resolve(path, null, anyChannel, Silent).Constellation);
        }

        return points;
    }
}

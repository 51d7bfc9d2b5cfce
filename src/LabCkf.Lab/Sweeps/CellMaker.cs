using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Channels;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Turns the settings at one point of a grid into a cell, checking them as train or evaluate would.</summary>
/// <param name="file">The sweep file, where paths start from.</param>
internal sealed class CellMaker(string? file, LabContext context)
{
    private const int HashDigits = 12;

    // Each cell gives its own notes when it runs.
    private readonly LabContext _silent = context with { Observer = new CellObserver(_ => { }) };
    private readonly JsonObject _defaults = SettingsJson.ToJson(context.Defaults);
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

        if (constellation == Rival.ShapedName)
        {
            given.Set(RequestKey.Shaping, new SettingNode(SettingKey.NameOf(ShapingKind.Probabilistic), given.Origin));
        }

        string[] taken = KeepWhatHasEffect(given, training);
        Purpose purpose = training ? Purpose.Train : Purpose.Test;
        Experiment experiment = ExperimentLoader.Load(given, file, Request.Empty, purpose, _silent);
        if (experiment is { ReachesOutside: true, Bench: { } bench } && _checkedBenches.Add(bench))
        {
            BenchFile.Load(bench);
        }

        Experiment asWritten = ExperimentLoader.Bind(given, context.Catalog);
        string hash = Hash(Stored(asWritten, training, given, source), PointsUsed(experiment, constellation, source));
        string kind =
            training ? experiment.Method.Name
            : constellation is "qam" or "ipm" or Rival.ShapedName ? constellation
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

    /// <summary>What a training's tests inherit: its settings, less its tuning and where that started.</summary>
    public static SettingNode LeftToTests(SettingNode settings, SweepCell source)
    {
        SettingNode inherited = settings.Copy();
        FiberSpelling.Accept(inherited);
        string[] tuned = [.. TunedKeys(source)];
        IEnumerable<string> givenKeys = inherited.Leaves().Select(given => given.Key);
        List<string> dropped = [.. givenKeys.Where(given => tuned.Any(key => SweepLayer.Overlap(key, given)))];
        if (source.Trains())
        {
            dropped.AddRange(["tune", "predistortion", "tuning"]);
        }

        dropped.ForEach(key => inherited.Take(key));
        return inherited;
    }

    private static IEnumerable<string> TunedKeys(SweepCell? source) =>
        source?.Trains() == true && source.Settings["tune"] is JsonArray tuned
            ? tuned.Select(setting => (string)setting!["key"]!)
            : [];

    /// <returns>Those of the keys given for any channel that this one took.</returns>
    private string[] KeepWhatHasEffect(SettingNode given, bool training)
    {
        (string Name, SettingNode? Value)[] general =
        [
            .. SweepFile.AnyChannelKeys.Select(name => (name, given.Take(name))),
        ];
        ExperimentLoader.RequireOneChannel(given);
        Experiment experiment = ExperimentLoader.Bind(given, context.Catalog);
        foreach ((string idle, _) in IdleSettings.Of(experiment, training))
        {
            given.Take(idle);
        }

        var taken = new List<string>();
        foreach ((string name, SettingNode? value) in general)
        {
            if (value is not null && ChannelKeys.Resolve(name, experiment) is { } key)
            {
                given.Set(key, value);
                taken.Add(name);
            }
        }

        return [.. taken];
    }

    // A test keeps its run's tuned value unless its file gives one, so there even a default has to be written.
    private JsonObject Stored(Experiment experiment, bool training, SettingNode given, SweepCell? source)
    {
        JsonObject json = Changed(experiment, training);
        foreach (string key in TunedKeys(source).Where(key => given.Find(key) is not null))
        {
            (json[key.Split('.')[0]] ??= new JsonObject())[key.Split('.')[1]] = given.Find(key)!.ToJson();
        }

        return json;
    }

    // Defaults are left out, so that a key added by a later release does not make every cell a new one.
    private JsonObject Changed(Experiment experiment, bool training)
    {
        bool usualReceiver = experiment.TrainedReceiver == (experiment with { Receiver = null }).TrainedReceiver;
        JsonObject json = experiment.ToJson(training);
        if (usualReceiver)
        {
            json.Remove("receiver");
        }

        return Changed(json, _defaults);
    }

    private static JsonObject Changed(JsonObject json, JsonObject? defaults)
    {
        var changed = new JsonObject();
        foreach ((string key, JsonNode? value) in json)
        {
            JsonNode? usual = defaults?[key];
            if (value is null || JsonNode.DeepEquals(value, usual))
            {
                continue;
            }

            // An empty table says something only where the default is to have none.
            JsonNode kept = value is JsonObject table ? Changed(table, usual as JsonObject) : value.DeepClone();
            if (kept is not JsonObject { Count: 0 } || usual is null)
            {
                changed[key] = kept;
            }
        }

        return changed;
    }

    // Paths count as written, so that a moved sweep keeps its cells. Files count by their points, so that an edit
    // makes new cells. Finished cells are found by this hash, so it must never change.
    private static string Hash(JsonObject settings, string points)
    {
        byte[] identity = Encoding.UTF8.GetBytes(Sorted(settings).ToJsonString() + points);
        return Convert.ToHexStringLower(SHA256.HashData(identity))[..HashDigits];
    }

    /// <summary>What the cell scores or starts from, as text.</summary>
    private string PointsUsed(Experiment experiment, string? constellation, SweepCell? source)
    {
        if (source is { Constellation: null })
        {
            return source.Name;
        }

        if (constellation is not null)
        {
            return Path.IsPathRooted(constellation) ? PointsOf(constellation) : constellation;
        }

        bool startsFromFile = Path.IsPathRooted(experiment.Start);
        return startsFromFile && experiment.StartPoints is { } start ? ConstellationCsv.Format(start) : "";
    }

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
            : throw named.Error(
                "'constellation' must be \"qam\", \"ps-qam\", \"ipm\", \"trained\" or a path in quotes."
            );
        string plain = text.ToLowerInvariant();
        var found = ArrayPath.Parse(Path.Combine(ExperimentLoader.FolderOf(file), text));
        if (plain is "qam" or "ipm" or SweepResult.Trained || (plain == Rival.ShapedName && !Path.Exists(found.Path)))
        {
            return plain == SweepResult.Trained ? null : plain;
        }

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
            var anyChannel = new Request([new GivenSetting(RequestKey.Channel, AwgnChannel.Kind.Name, path)]);
            Constellation found = EvaluationTarget.Resolve(path, anyChannel, Purpose.Test, _silent).Constellation;
            _pointsByPath[path] = points = Path.GetFileName(path) + ConstellationCsv.Format(found);
        }

        return points;
    }
}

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
    private static readonly JsonObject Defaults = SettingsJson.ToJson(new WiredExperiment());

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
        bool usesSnr = KeepWhatHasEffect(given, training);
        HashSet<string> used = [.. given.Leaves().Select(leaf => leaf.Key), SweepFile.ConstellationKey, .. usesSnr ? [SweepFile.SnrKey] : Array.Empty<string>()];

        // Paths count as written, so that a sweep keeps its cells when it is moved.
        JsonObject identity = Changed(SettingsBinder.Bind<WiredExperiment>(given), training);
        WiredExperiment experiment = ExperimentLoader.Load(_noOptions, given, file, Silent, training);
        if (experiment is { ReachesOutside: true, Bench: { } bench } && _checkedBenches.Add(bench))
        {
            BenchFile.Load(bench);
        }

        JsonObject resolved = Changed(experiment, training);
        string? origin = constellation ?? (string?)resolved["start"];
        string scored = source is { Constellation: null } ? source.Name : Path.IsPathRooted(origin) ? PointsOf(origin) : constellation ?? "";
        string hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Sorted(identity).ToJsonString() + scored)))[..HashDigits];
        string kind = training ? SettingKey.NameOf(experiment.Method) : constellation is "qam" or "ipm" ? constellation : "test";
        string what = training ? kind : constellation is null ? source!.Name : Path.GetFileName(constellation);
        var cell = new SweepCell($"{kind}-{experiment.ChannelName}-{hash}", $"{what} on {experiment.DescribeChannel()}, seed {experiment.Seed}", new JsonObject { ["order"] = experiment.Order }.With(resolved))
        {
            Constellation = constellation,
            Source = constellation is null ? source?.Name : null,
            RunsAlone = experiment.ReachesOutside || experiment.Bench is not null,
            OnRealBench = experiment is { ReachesOutside: true, Bench: not null },
        };
        return (cell, used);
    }

    /// <returns>Whether the channel took the SNR that was given for any channel.</returns>
    private static bool KeepWhatHasEffect(SettingNode given, bool training)
    {
        SettingNode? snr = given.Take(SweepFile.SnrKey);
        if (given.Find("channel") is { } channel && given.Find("bench") is not null)
        {
            throw channel.Error("'channel' and 'bench' both name the channel. Keep one.");
        }

        string[] idle = [.. IdleSettings.Of(SettingsBinder.Bind<WiredExperiment>(given), training).Select(each => each.Key)];
        Array.ForEach(idle, key => given.Take(key));
        string? snrKey = SettingKey.All(typeof(WiredExperiment)).Select(each => each.Path)
            .FirstOrDefault(key => key.Split('.') is [string table, SweepFile.SnrKey] && !idle.Contains(table) && !idle.Contains(key));
        if (snr is null || snrKey is null)
        {
            return false;
        }

        given.Set(snrKey, snr);
        return true;
    }

    // Defaults are left out, so that a key added by a later release does not make every cell a new one.
    private static JsonObject Changed(WiredExperiment experiment, bool training)
    {
        bool usualReceiver = experiment.TrainedReceiver == (experiment with { Receiver = null }).TrainedReceiver;
        JsonObject json = experiment.ToJson(training);
        if (usualReceiver)
        {
            json.Remove("receiver");
        }

        return Changed(json, Defaults);
    }

    private static JsonObject Changed(JsonObject json, JsonObject? defaults) => new(json
        .Where(member => member.Value is not null && !JsonNode.DeepEquals(member.Value, defaults?[member.Key]))
        .Select(member => KeyValuePair.Create(member.Key, (JsonNode?)(member.Value is JsonObject table ? Changed(table, defaults?[member.Key] as JsonObject) : member.Value!.DeepClone())))
        .Where(member => member.Value is not JsonObject { Count: 0 } || defaults?[member.Key] is null));

    private static JsonNode Sorted(JsonNode json) => json is JsonObject table
        ? new JsonObject(table.OrderBy(member => member.Key, StringComparer.Ordinal).Select(member => KeyValuePair.Create(member.Key, (JsonNode?)Sorted(member.Value!))))
        : json.DeepClone();

    private string? Locate(SettingNode? named)
    {
        string text = named is null ? SweepResult.Trained
            : named.Value is string { Length: > 0 } name && !name.Contains('\0', StringComparison.Ordinal) ? name
            : throw named.Error("'constellation' must be \"qam\", \"ipm\", \"trained\" or a path in quotes.");
        string plain = text.ToLowerInvariant();
        if (plain is "qam" or "ipm" or SweepResult.Trained)
        {
            return plain == SweepResult.Trained ? null : plain;
        }

        string path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(text, Path.GetDirectoryName(Path.GetFullPath(file ?? "none"))!));
        return Path.Exists(path) ? path : throw named!.Error($"there is no file or run '{path}'. Give qam, ipm, or a path from the sweep file's folder.");
    }

    // A file counts by its points, so that editing it makes new cells.
    private string PointsOf(string path)
    {
        if (!_pointsByPath.TryGetValue(path, out string? points))
        {
            ParseResult anyChannel = CommandLine.Create(Silent).Parse("evaluate qam --channel awgn");
            _pointsByPath[path] = points = Path.GetFileName(path) + ConstellationCsv.Format(EvaluationTarget.Resolve(path, null, anyChannel, Silent).Constellation);
        }

        return points;
    }
}

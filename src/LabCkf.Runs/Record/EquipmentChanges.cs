using System.Text.Json;
using System.Text.Json.Nodes;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>Puts into words how one "setup" of run.json differs from the one before.</summary>
internal static class EquipmentChanges
{
    private const string ReceivedPowerKey = "read_back.received_power_dbm";

    // Less than this is the meter's noise and the link's usual wander.
    private const double NotablePowerChangeDb = 0.5;

    /// <param name="isVirtual">The virtual bench has new ports and serial numbers at each start.</param>
    /// <param name="own">The settings that the run itself has moved. They are no change of the bench.</param>
    public static IEnumerable<string> Between(
        JsonObject before,
        JsonObject now,
        bool isVirtual,
        OperatingPoint? own = null
    ) => Notable(before, now, isVirtual).Where(change => own?.Find(SettingAt(change.Key)) is null).Select(Describe);

    /// <summary>The dotted keys of the changes that <see cref="Between"/> describes.</summary>
    public static IEnumerable<string> KeysBetween(JsonObject before, JsonObject now, bool isVirtual) =>
        Notable(before, now, isVirtual).Select(change => change.Key);

    private static IEnumerable<Change> Notable(JsonObject before, JsonObject now, bool isVirtual) =>
        Differences("", before, now)
            .Where(change => IsNotable(change) && !(isVirtual && NamesAnInstrument(change.Key)));

    // Every key is written, an unset one as null. So one that a side lacks was unknown to the release that wrote it.
    private static IEnumerable<Change> Differences(string key, JsonNode? before, JsonNode? now) =>
        (before, now) switch
        {
            (JsonObject old, JsonObject current) when HasFreeKeys(key) => old.Concat(current)
                .Select(member => member.Key)
                .Distinct()
                .SelectMany(name => Differences($"{key}.{name}", old[name], current[name])),
            (JsonObject old, JsonObject current) => old.Where(member => current.ContainsKey(member.Key))
                .SelectMany(member =>
                    Differences($"{key}.{member.Key}".TrimStart('.'), member.Value, current[member.Key])
                ),
            _ when before?.ToJsonString() == now?.ToJsonString() || JsonNode.DeepEquals(before, now) => [],
            _ => [new Change(key, before, now)],
        };

    // The user names these, so one that a side lacks has been added or removed.
    private static bool HasFreeKeys(string key) =>
        key.Split('.') is ["bench", "instruments"] or ["bench", .., "settings" or "readings"];

    private static bool IsNotable(Change change) =>
        change.Key switch
        {
            // It is fitted to the signal at each start.
            "read_back.scope_range_v" => false,
            _ when change.Key.StartsWith("read_back.readings", StringComparison.Ordinal) => false,
            ReceivedPowerKey => !(Math.Abs(Number(change.Now) - Number(change.Before)) < NotablePowerChangeDb),
            _ => true,
        };

    /// <summary>The key under which a run would tune it.</summary>
    private static string SettingAt(string key) =>
        key.Split('.') switch
        {
            ["bench", "instruments", var instrument, "settings", var name, "value"] => $"{instrument}.{name}",
            ["bench", var table, var name] => $"{table}.{name}",
            ["read_back", "awg_amplitude_vpp"] => "awg.amplitude_vpp",
            _ => key,
        };

    private static bool NamesAnInstrument(string key) =>
        key.StartsWith("instruments.", StringComparison.Ordinal) || key.EndsWith(".address", StringComparison.Ordinal);

    private static string Describe(Change change)
    {
        string subject = change.Key.Split('.', 2) switch
        {
            ["instruments", var role] => $"the {role.Replace('_', ' ')}",
            ["bench", var key] => $"'{key}'",
            ["read_back", var key] => $"the measured {key}",
            _ => change.Key,
        };
        return change switch
        {
            { Now: JsonObject } => $"{subject} has been added",
            { Before: JsonObject } => $"{subject} has been removed",
            { Key: ReceivedPowerKey, Before: not null, Now: not null } => Invariant(
                $"the received power was {Number(change.Before):0.0} dBm and is {Number(change.Now):0.0} dBm"
            ),
            _ => $"{subject} was {Text(change.Before)} and is {Text(change.Now)}",
        };
    }

    private static double Number(JsonNode? node) =>
        node?.GetValueKind() == JsonValueKind.Number ? node.Deserialize<double>() : double.NaN;

    private static string Text(JsonNode? node) =>
        node is null ? "unset"
        : double.IsFinite(Number(node)) ? Invariant($"{Number(node):G10}")
        : RunFormat.ToLine(node).TrimEnd();

    private sealed record Change(string Key, JsonNode? Before, JsonNode? Now);
}

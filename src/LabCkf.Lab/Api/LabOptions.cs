using System.Collections;
using System.Globalization;
using LabCkf.Files;
using LabCkf.Runs;
using LabCkf.Wiring;

namespace LabCkf.Api;

/// <summary>What a call of <see cref="Lab"/> is given, in the place of a command's options.</summary>
public sealed class LabOptions
{
    /// <summary>An experiment file in TOML. <see cref="Settings"/> override it.</summary>
    public string? ExperimentFile { get; init; }

    /// <summary>Where to write, as --out. Nothing is overwritten. Without it, an evaluation is not stored.</summary>
    public string? OutFolder { get; init; }

    /// <summary>Serves a live page on this PC while a run is trained or tracked. A message gives its address.</summary>
    public bool Monitor { get; init; }

    /// <summary>By the experiment file's dotted keys, such as "order" or "stop.iterations".</summary>
    /// <remarks>
    /// A value is a number, a bool, text, a list, or a dictionary for a table. "snr_db" and "launch_power_dbm" stand
    /// for that key of the chosen channel. An option with no key goes by its own name: --roll-off is "roll_off".
    /// </remarks>
    public IDictionary<string, object> Settings { get; } =
        new OrderedDictionary<string, object>(StringComparer.OrdinalIgnoreCase);

    internal Request ToRequest()
    {
        var request = new List<GivenSetting>();
        void Add(string key, object? value, string origin)
        {
            if (value is not null)
            {
                request.AddRange(Flattened(key.ToLowerInvariant(), ToNode(value, origin)));
            }
        }

        Add(RequestKey.ExperimentFile, ExperimentFile, nameof(ExperimentFile));
        Add(RequestKey.Out, OutFolder, nameof(OutFolder));
        Add(RequestKey.Monitor, Monitor ? true : null, nameof(Monitor));
        foreach ((string key, object value) in Settings)
        {
            Add(key, value, $"{nameof(Settings)}[\"{key}\"]");
        }

        return new Request(request);
    }

    // A table overrides a file's key by key. An empty one is kept, since a heading alone can say something.
    internal static IEnumerable<GivenSetting> Flattened(string key, SettingNode node) =>
        node.Table is { Count: > 0 }
            ? node.Leaves(key).Select(leaf => new GivenSetting(leaf.Key, leaf.Node.Value, node.Origin))
            : [new GivenSetting(key, node.Value, node.Origin)];

    private static SettingNode ToNode(object? value, string origin)
    {
        object held = value switch
        {
            string text when string.IsNullOrWhiteSpace(text) => throw new ArgumentException(
                $"{origin} is empty. Give a value, or leave it out."
            ),
            string or bool or long or ulong or double => value,
            sbyte or byte or short or ushort or int or uint => Convert.ToInt64(value, CultureInfo.InvariantCulture),

            // By way of its digits, so that 0.1f is 0.1.
            float or decimal => double.Parse(FormattableString.Invariant($"{value}"), CultureInfo.InvariantCulture),
            IDictionary table => ToTable(table, origin).Value,
            IEnumerable items => items.Cast<object?>().Select(item => ToNode(item, origin)).ToList(),
            _ => throw new ArgumentException(
                $"{origin} cannot hold {value?.GetType().Name ?? "null"}. "
                    + "Give a number, a bool, text, a list or a dictionary."
            ),
        };
        return new SettingNode(held, origin);
    }

    private static SettingNode ToTable(IDictionary members, string origin)
    {
        var table = SettingNode.NewTable(origin);
        foreach (object key in members.Keys)
        {
            table.Table![$"{key}"] = ToNode(members[key], origin);
        }

        return table;
    }
}

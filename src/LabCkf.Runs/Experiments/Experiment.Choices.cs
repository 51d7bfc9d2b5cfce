using System.Collections.Immutable;

namespace LabCkf.Runs;

// The keys that follow from the catalog: the choice of a channel, a method and a recovery, and a table for each.
internal sealed partial record Experiment : IOpenSettings
{
    private ImmutableDictionary<string, object?> _values = ImmutableDictionary<string, object?>.Empty;

    /// <summary>The channel, unless there is a <see cref="Bench"/>.</summary>
    public ChannelKind Channel => Chosen("channel", Catalog.Channels, kind => kind.Name);

    public Method Method => Chosen("method", Catalog.Methods, method => method.Name);

    public RecoveryChoice Recovery =>
        new(
            Chosen("carrier_recovery", Catalog.Recoveries, kind => kind.Name),
            (RecoverySettings)Table(RecoverySettings.Table)!
        );

    public IEnumerable<SettingKey> RegisteredKeys =>
        [
            Choice("channel", "The channel, unless there is a bench.", Catalog.Channels.Select(kind => kind.Name)),
            Choice("method", "The training method.", Catalog.Methods.Select(method => method.Name)),
            Choice(
                "carrier_recovery",
                "How the carrier's phase is found, on the bps channel and on a bench.",
                Catalog.Recoveries.Select(kind => kind.Name)
            ),
            .. Catalog.Methods.Select(method =>
                Key(method.Table, $"The {method.Name} method.", method.Defaults.GetType(), method.Defaults)
            ),
            .. Catalog.Channels.Select(kind => Key(kind.Name, kind.Description, kind.SettingsType, kind.Defaults)),
        ];

    /// <summary>The settings of a channel or a method. Null if they have no defaults and were not given.</summary>
    public object? Table(string name) => RegisteredKeys.Single(key => key.Name == name).GetValue(this);

    /// <summary>A copy with another table, or another name chosen.</summary>
    public Experiment With(string key, object? value) => this with { _values = _values.SetItem(key, value) };

    private static SettingKey Key(string name, string description, Type type, object? defaults) =>
        new(
            new SettingAttribute(name, description),
            type,
            experiment => ((Experiment)experiment)._values.GetValueOrDefault(name, defaults),
            (experiment, value) =>
                ((Experiment)experiment)._values = ((Experiment)experiment)._values.SetItem(name, value)
        );

    private static SettingKey Choice(string name, string description, IEnumerable<string> names) =>
        Key(name, description, typeof(string), names.First()) with
        {
            Choices = [.. names],
        };

    private T Chosen<T>(string key, IReadOnlyList<T> all, Func<T, string> nameOf) =>
        _values.TryGetValue(key, out object? name) ? all.Single(each => nameOf(each) == (string?)name) : all[0];
}

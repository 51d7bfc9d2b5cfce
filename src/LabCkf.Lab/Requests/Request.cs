using LabCkf.Files;

namespace LabCkf.Wiring;

/// <summary>A command's options, or a program's settings, as plain data.</summary>
internal sealed class Request(IEnumerable<GivenSetting> settings)
{
    public static Request Empty { get; } = new([]);

    public IReadOnlyList<GivenSetting> All { get; } = [.. settings];

    public bool ChoosesChannel => Has(RequestKey.Channel) || Has(RequestKey.Bench);

    public GivenSetting? Find(string key) => All.FirstOrDefault(given => given.Key == key);

    public bool Has(string key) => Find(key) is not null;

    public string? Text(string key) => Find(key)?.Text;

    public bool IsOn(string key) =>
        Find(key) is { } given
        && (given.Value as bool? ?? throw new BadInputException($"{given.Origin} must be true or false."));

    public Request Only(params string[] keys) => new(All.Where(given => keys.Contains(given.Key)));

    /// <summary>Less these keys, and all that is inside any that are tables.</summary>
    public Request Without(params string[] keys) =>
        new(All.Where(given => !keys.Contains(given.Key) && !keys.Contains(given.Key.Split('.')[0])));

    /// <summary>What is given inside a table, by the table's own keys.</summary>
    public Request Inside(string table)
    {
        string prefix = table + ".";
        var inside = new Request(All.Where(given => given.Key.StartsWith(prefix, StringComparison.Ordinal)));
        return inside.Renamed(key => key[prefix.Length..]);
    }

    public Request Renamed(Func<string, string> rename) =>
        new(All.Select(given => given with { Key = rename(given.Key) }));

    /// <summary>Refuses all that is here, so that nothing given is met with silence.</summary>
    /// <param name="circumstance">Follows "has no effect".</param>
    public void Refuse(string circumstance)
    {
        if (All is [var idle, ..])
        {
            throw new BadInputException($"{idle.Origin} has no effect {circumstance}. Leave it out.");
        }
    }

    public void RequireOneChannel()
    {
        if (Find(RequestKey.Channel) is { } channel && Find(RequestKey.Bench) is { } bench)
        {
            throw new BadInputException(
                $"{channel.Origin} and {bench.Origin} both name the channel. Give one of them."
            );
        }
    }

    /// <summary>Puts every setting into a table that is to be bound to a record like this one.</summary>
    public void LayOver(SettingNode table, object record)
    {
        foreach (GivenSetting given in All)
        {
            table.Set(given.Key, given.NodeFor(record));
        }
    }

    /// <summary>A record of its defaults, under what the table gives, under these settings.</summary>
    public T Bind<T>(SettingNode? table = null)
        where T : class, new()
    {
        table ??= SettingNode.NewTable("the settings given");
        LayOver(table, new T());
        return SettingsBinder.Bind<T>(table);
    }

    /// <summary>For a record whose keys are spelt as options are: "bps.pilot_spacing" is its "pilot-spacing".</summary>
    public T BindOptions<T>()
        where T : class, new() => Renamed(key => key.Split('.')[^1].Replace('_', '-')).Bind<T>();
}

using System.Globalization;

namespace LabCkf;

/// <summary>The settings at which a query is sent, where they are not the channel's own.</summary>
/// <param name="Settings">By dotted key, in the experiment file or the bench file.</param>
internal sealed record OperatingPoint(IReadOnlyDictionary<string, double> Settings, Predistortion? Predistortion = null)
{
    public static OperatingPoint None { get; } = new(new Dictionary<string, double>());

    public bool IsEmpty => Settings.Count == 0 && Predistortion is null;

    public OperatingPoint? OrNull() => IsEmpty ? null : this;

    public double? Find(string key) => Settings.TryGetValue(key, out double value) ? value : null;

    /// <summary>These values, with those of <paramref name="other"/> in their place where it has any.</summary>
    public OperatingPoint With(OperatingPoint other)
    {
        Dictionary<string, double> settings = Settings.ToDictionary();
        foreach ((string key, double value) in other.Settings)
        {
            settings[key] = value;
        }

        return new OperatingPoint(settings, other.Predistortion ?? Predistortion);
    }

    public OperatingPoint With(string key, double value) => With(new(new Dictionary<string, double> { [key] = value }));

    public OperatingPoint Only(Func<string, bool> keeps) =>
        this with
        {
            Settings = Settings.Where(setting => keeps(setting.Key)).ToDictionary(),
        };

    /// <summary>The settings, to follow other words on a line of progress.</summary>
    public string Brief() =>
        string.Concat(
            Settings.Select(setting =>
                string.Create(CultureInfo.InvariantCulture, $", {setting.Key.Split('.')[^1]} {setting.Value}")
            )
        );

    public string Describe()
    {
        static string List(IEnumerable<double> values) =>
            string.Join(" ", values.Select(value => value.ToString("0.####", CultureInfo.InvariantCulture)));
        IEnumerable<string> settings = Settings.Select(setting =>
            string.Create(CultureInfo.InvariantCulture, $"{setting.Key} = {setting.Value}")
        );
        string?[] shaping =
        [
            Predistortion is { Curve: [_, _, ..] curve } ? $"pre-distortion curve [{List(curve)}]" : null,
            Predistortion is { Fir: [_, _, ..] fir } ? $"pre-distortion FIR [{List(fir)}]" : null,
        ];
        return string.Join(", ", settings.Concat(shaping.OfType<string>()));
    }
}

/// <summary>A constellation and the settings that it is sent at.</summary>
internal sealed record Transmission(Constellation Constellation, OperatingPoint OperatingPoint)
{
    /// <summary>At the channel's own settings.</summary>
    public static implicit operator Transmission(Constellation constellation) =>
        new(constellation, OperatingPoint.None);
}

using System.Globalization;

namespace LabCkf;

/// <summary>A value for everything that is tuned beside the points.</summary>
/// <param name="Settings">By dotted key, in the experiment file or the bench file.</param>
internal sealed record TunedValues(IReadOnlyDictionary<string, double> Settings, Predistortion? Predistortion = null)
{
    public static TunedValues None { get; } = new(new Dictionary<string, double>());

    /// <summary>In a probe: takes the place of <see cref="Predistortion"/> for one frame's own samples.</summary>
    public Predistortion? FramePredistortion { get; init; }

    public bool IsEmpty => Settings.Count == 0 && Predistortion is null;

    public double? Find(string key) => Settings.TryGetValue(key, out double value) ? value : null;

    public TunedValues Only(Func<string, bool> keeps) =>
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

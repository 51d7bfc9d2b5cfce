using System.Globalization;
using System.Reflection;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Keys of settings records that change as a run goes on: <c>snr_db 10:17 50:14; linewidth_hz walk:500</c>.</summary>
/// <remarks>A value depends only on the moment and the seed, so a schedule needs no state to resume.</remarks>
internal sealed class Drift
{
    private const long WalkStream = 0xD21F7;
    private static readonly MethodInfo ShallowCopy = typeof(object).GetMethod(
        nameof(MemberwiseClone),
        BindingFlags.Instance | BindingFlags.NonPublic
    )!;

    /// <param name="counted">What a point's plain number counts, such as "captures".</param>
    /// <param name="records">The records whose numbers and switches may drift.</param>
    /// <exception cref="BadInputException">The text is no schedule for these records.</exception>
    public Drift(string text, string counted, ulong seed, params Type[] records)
    {
        var keys = new OrderedDictionary<string, PropertyInfo>(StringComparer.OrdinalIgnoreCase);
        foreach (
            PropertyInfo property in records
                .SelectMany(record => record.GetProperties())
                .Where(property => PlainType(property).IsPrimitive)
        )
        {
            if (property.GetCustomAttribute<SettingAttribute>() is { } setting)
            {
                keys[setting.Key] = property;
            }
        }

        Tracks =
        [
            .. text.Replace('−', '-')
                .Split([';', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .Select(
                    (track, number) =>
                        DriftTrackParser.Parse(track, keys, counted, SeededRandom.Derive(seed, WalkStream, number))
                ),
        ];
    }

    public IReadOnlyList<DriftTrack> Tracks { get; }

    /// <summary>The property's type without its "?".</summary>
    public static Type PlainType(PropertyInfo property) =>
        Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;

    /// <summary>A copy of the record as it stands at that moment. Tracks of other records are passed over.</summary>
    public T Apply<T>(T settings, long count, double seconds)
        where T : class
    {
        var drifted = (T)ShallowCopy.Invoke(settings, null)!;
        foreach (DriftTrack track in TracksOf(settings))
        {
            if (track.ValueAt(track.InSeconds ? seconds : count, Read(drifted, track)) is { } value)
            {
                track.Property.SetValue(
                    drifted,
                    Convert.ChangeType(value, PlainType(track.Property), CultureInfo.InvariantCulture)
                );
            }
        }

        return drifted;
    }

    /// <summary>What the record holds for each of its keys that drift.</summary>
    public IEnumerable<(string Key, double? Value)> ValuesIn(object settings) =>
        TracksOf(settings).DistinctBy(track => track.Key).Select(track => (track.Key, Read(settings, track)));

    private static double? Read(object settings, DriftTrack track) =>
        track.Property.GetValue(settings) is { } value ? Convert.ToDouble(value, CultureInfo.InvariantCulture) : null;

    private IEnumerable<DriftTrack> TracksOf(object settings) =>
        Tracks.Where(track => track.Property.DeclaringType!.IsInstanceOfType(settings));
}
